#include "authtok-relay/job.h"

#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdarg.h>

#include "common/util/text.h"

bool job_fail(Job *job, Outlook outlook, const char *format, ...) {
        char text[1024], escaped[1024];
        va_list arguments;

        va_start(arguments, format);
        vsnprintf(text, sizeof text, format, arguments);
        va_end(arguments);

        json_decref(job->reply);
        job->reply =
                json_pack("{ss sb}", "error", TEXT_ESCAPE(text, escaped), "temporary", outlook == TEMPORARY);
        return false;
}

void secret_wipe(Secret *secret) {
        explicit_bzero(secret, sizeof *secret);
}

bool job_read_secret(Job *job, const char *name, Secret *ret) {
        const char *credentials = getenv("CREDENTIALS_DIRECTORY");
        bool is_path = name[0] == '/';
        char path[PATH_MAX];

        *ret = (Secret){};
        if (isempty(name))
                return true;

        /* A name that is not found is not repeated: it may be the secret itself. */
        snprintf(path, sizeof path, "%s%s%s", is_path ? "" : strempty(credentials), is_path ? "" : "/", name);
        _cleanup_(closep) int fd =
                is_path || credentials ? open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK) : -1;
        if (fd < 0 && !is_path)
                return job_fail(
                        job, PERMANENT,
                        "the secret's file is neither an absolute path nor a LoadCredential= of authtok-relay.service");
        if (fd < 0 || read(fd, ret->text, sizeof ret->text - 1) < 0)
                return job_fail(job, PERMANENT, "authtok-relay cannot read %s: %m", path);

        size_t start = startswith(ret->text, "\ufeff") ? strlen("\ufeff") : 0,
               end = strcspn(ret->text, "\r\n");
        ret->text[end] = 0;
        TEXT_COPY(ret->text + start, ret->text);
        if (isempty(ret->text) || end == sizeof ret->text - 1 || !text_is_printable(ret->text))
                return job_fail(job, PERMANENT, "the first line of %s is empty, too long, or not UTF-8 text",
                                path);
        return true;
}

static int on_progress(void *userdata, curl_off_t to_get, curl_off_t got, curl_off_t to_send,
                       curl_off_t sent) {
        struct pollfd hang_up = { .fd = ((const Job *) userdata)->fd };

        return poll(&hang_up, 1, 0) > 0;
}

CURL *job_new_transfer(Job *job, const char *url, const char *ca_file, long seconds) {
        _cleanup_(curl_easy_cleanupp) CURL *curl = curl_easy_init();

        job->curl_error[0] = 0;
        if (curl && !curl_easy_setopt(curl, CURLOPT_URL, url) &&
            !curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, job->curl_error) &&
            !curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L) &&
            !curl_easy_setopt(curl, CURLOPT_TIMEOUT, seconds) &&
            !curl_easy_setopt(curl, CURLOPT_SSLVERSION, (long) CURL_SSLVERSION_TLSv1_2) &&
            !curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, on_progress) &&
            !curl_easy_setopt(curl, CURLOPT_XFERINFODATA, job) &&
            !curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L) &&
            (isempty(ca_file) || (!curl_easy_setopt(curl, CURLOPT_CAINFO, ca_file) &&
                                  !curl_easy_setopt(curl, CURLOPT_CAPATH, NULL))))
                return TAKE(curl);

        job_fail(job, TEMPORARY, "libcurl cannot set up a transfer");
        return NULL;
}

const char *job_explain(const Job *job, CURLcode code) {
        return isempty(job->curl_error) ? curl_easy_strerror(code) : job->curl_error;
}

Outlook outlook_of(CURLcode code) {
        switch (code) {
        case CURLE_URL_MALFORMAT:
        case CURLE_UNSUPPORTED_PROTOCOL:
        case CURLE_USE_SSL_FAILED:
        case CURLE_PEER_FAILED_VERIFICATION:
        case CURLE_SSL_CACERT_BADFILE:
        case CURLE_LOGIN_DENIED:
        case CURLE_AUTH_ERROR:
        case CURLE_WRITE_ERROR:
                return PERMANENT;
        default:
                return TEMPORARY;
        }
}
