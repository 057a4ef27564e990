#include "authtok-relay/http.h"

#include <strings.h>

#include "build-config.h"

#define BODY_MAX ((size_t) 64 * 1024)
#define DEFAULT_MAX_AGE 600
#define LONGEST_MAX_AGE 86400

typedef struct Response {
        size_t size;
        char body[BODY_MAX];
        int64_t max_age, age;
} Response;

static void response_wipe(Response *response) {
        explicit_bzero(response, sizeof *response);
}

static size_t on_body(char *data, size_t size, size_t count, void *userdata) {
        Response *response = userdata;

        if (size * count > BODY_MAX - response->size)
                return 0;
        memcpy(response->body + response->size, data, size * count);
        response->size += size * count;
        return size * count;
}

static int64_t read_seconds(const char *text) {
        int64_t seconds = strtoll(text, NULL, 10);

        return seconds < 0 ? 0 : seconds > LONGEST_MAX_AGE ? LONGEST_MAX_AGE : seconds;
}

static size_t on_header(char *data, size_t size, size_t count, void *userdata) {
        Response *response = userdata;
        char line[512];

        snprintf(line, sizeof line, "%.*s", (int) (size * count), data);
        if (strcasestr(line, "Age:") == line)
                response->age = read_seconds(line + strlen("Age:"));
        if (strcasestr(line, "Cache-Control:") != line)
                return size * count;

        const char *max_age = strcasestr(line, "max-age=");
        if (strcasestr(line, "no-store") || strcasestr(line, "no-cache"))
                response->max_age = 0;
        else if (max_age)
                response->max_age = read_seconds(max_age + strlen("max-age="));
        return size * count;
}

static bool describe(CURL *curl, const HttpRequest *request) {
        if (request->form && curl_easy_setopt(curl, CURLOPT_POSTFIELDS, request->form))
                return false;
        if (request->user && (curl_easy_setopt(curl, CURLOPT_USERNAME, request->user) ||
                              curl_easy_setopt(curl, CURLOPT_PASSWORD, request->password)))
                return false;
        if (request->bearer && (curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER) ||
                                curl_easy_setopt(curl, CURLOPT_XOAUTH2_BEARER, request->bearer)))
                return false;
        return !curl_easy_setopt(curl, CURLOPT_USERAGENT, "authtok/" PROJECT_VERSION);
}

static bool perform(Job *job, const HttpRequest *request, Response *ret, long *ret_status) {
        _cleanup_(curl_slist_free_allp) struct curl_slist *headers =
                curl_slist_append(NULL, "Accept: application/json");
        _cleanup_(curl_easy_cleanupp) CURL *curl =
                job_new_transfer(job, request->url, request->ca_file, RELAY_HTTP_SECONDS);
        CURLcode code = CURLE_OUT_OF_MEMORY;

        if (!curl)
                return false;
        if (describe(curl, request) && !curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers) &&
            !curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, on_body) &&
            !curl_easy_setopt(curl, CURLOPT_WRITEDATA, ret) &&
            !curl_easy_setopt(curl, CURLOPT_HEADERFUNCTION, on_header) &&
            !curl_easy_setopt(curl, CURLOPT_HEADERDATA, ret))
                code = curl_easy_perform(curl) ?: curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, ret_status);

        if (code == CURLE_WRITE_ERROR)
                return job_fail(job, PERMANENT, "%s: the reply is longer than %zu bytes", request->url,
                                BODY_MAX);
        return code == CURLE_OK ||
               job_fail(job, outlook_of(code), "%s: %s", request->url, job_explain(job, code));
}

json_t *http_fetch(Job *job, const HttpRequest *request) {
        _cleanup_(response_wipe) Response response = { .max_age = DEFAULT_MAX_AGE };
        long status = 0;

        if (!perform(job, request, &response, &status))
                return NULL;

        json_auto_t *body = json_loadb(response.body, response.size, JSON_REJECT_DUPLICATES, NULL);
        if (status >= 500 || !json_is_object(body)) {
                job_fail(job, status >= 500 || status == 429 ? TEMPORARY : PERMANENT,
                         "%s answers with status %ld%s", request->url, status,
                         json_is_object(body) ? "" : ", and not in JSON");
                return NULL;
        }
        return json_pack("{si sO sI}", "status", (int) status, "body", body, "max_age",
                         (json_int_t) (response.max_age - response.age));
}
