#include "authtok-relay/discovery.h"

#include <pthread.h>
#include <time.h>

#include "authtok-relay/http.h"
#include "common/protocol/url.h"

#define WELL_KNOWN "/.well-known/openid-configuration"

static pthread_mutex_t cache_lock = PTHREAD_MUTEX_INITIALIZER;
static struct Cached {
        json_t *document;
        time_t good_until;
} cache[PROVIDERS_MAX];

static time_t uptime(void) {
        struct timespec now;

        clock_gettime(CLOCK_BOOTTIME, &now);
        return now.tv_sec;
}

static bool is_of(const json_t *document, const Provider *provider) {
        return streq(json_text(document, "issuer"), provider->issuer);
}

static json_t *fetch(Job *job, const Provider *provider, time_t *ret_good_until) {
        int length = (int) strlen(provider->issuer);
        char url[URL_SIZE];

        snprintf(url, sizeof url, "%.*s" WELL_KNOWN, length - (provider->issuer[length - 1] == '/'),
                 provider->issuer);
        json_auto_t *response = http_fetch(job, &(HttpRequest){ url, provider->ca_file });
        if (!response)
                return NULL;

        json_t *document = json_object_get(response, "body");
        if (json_number(response, "status") != 200 || !is_of(document, provider)) {
                job_fail(job, PERMANENT, "%s answers with status %d, and names the issuer \"%.200s\"", url,
                         (int) json_number(response, "status"), json_text(document, "issuer"));
                return NULL;
        }
        *ret_good_until = uptime() + (time_t) json_number(response, "max_age");
        return json_incref(document);
}

json_t *discovery_get(Job *job, const Provider *provider) {
        struct Cached *cached = &cache[provider - job->config.providers], fresh = {};

        pthread_mutex_lock(&cache_lock);
        if (uptime() < cached->good_until && is_of(cached->document, provider))
                fresh.document = json_incref(cached->document);
        pthread_mutex_unlock(&cache_lock);
        if (fresh.document)
                return fresh.document;

        fresh.document = fetch(job, provider, &fresh.good_until);
        pthread_mutex_lock(&cache_lock);
        json_decref(cached->document);
        *cached = fresh;
        json_incref(fresh.document);
        pthread_mutex_unlock(&cache_lock);
        return fresh.document;
}

const char *discovery_endpoint(Job *job, const Provider *provider, const json_t *document, const char *name) {
        bool device = streq(name, DEVICE_ENDPOINT);
        const char *url = device && provider->device_endpoint[0] ? provider->device_endpoint
                                                                 : json_text(document, name);

        if (isempty(url))
                job_fail(job, PERMANENT, "%s has no %s%s", provider->issuer, name,
                         device ? ": if it has a device flow, set device_endpoint in authtokd.conf" : "");
        else if (!url_is_secure(url) ||
                 (startswith(provider->issuer, "https:") && !startswith(url, "https:")))
                job_fail(job, PERMANENT, "the %s of %s is not an https:// URL", name, provider->issuer);
        else
                return url;
        return NULL;
}
