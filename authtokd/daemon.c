/* Puts the parts together, and takes them apart again. */

#include "authtokd/daemon.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/file.h>
#include <sysexits.h>
#include <systemd/sd-daemon.h>
#include <systemd/sd-id128.h>

#include "authtokd/base/log.h"
#include "authtokd/dispatch/watchdog.h"
#include "authtokd/doors/bus/door.h"
#include "authtokd/doors/pam/door.h"
#include "authtokd/flows/admin/keys.h"
#include "authtokd/jobs/cleanup-job.h"
#include "authtokd/jobs/closer/guest-closer.h"
#include "authtokd/jobs/mail-queue.h"
#include "authtokd/offline/archive.h"

typedef struct Daemon {
        const Paths *paths;
        Config *config;
        Metrics metrics;
        int state_lock;
        Store *store;
        Context context;
        sd_event *event;
        Dispatcher *dispatcher;
        PamDoor *pam_door;
        BusDoor *bus_door;
        CleanupJob *cleanup_job;
        Closer *closer;
        GuestCloser *guest_closer;
        MailQueue *mail_queue;
} Daemon;

static void daemon_clear(Daemon *daemon) {
        relay_stop(daemon->context.relay);
        guest_helper_stop(daemon->context.guest_helper);
        dispatcher_free(daemon->dispatcher);
        mail_queue_free(daemon->mail_queue);
        cleanup_job_free(daemon->cleanup_job);
        guest_closer_free(daemon->guest_closer);
        closer_free(daemon->closer);
        bus_door_free(daemon->bus_door);
        pam_door_free(daemon->pam_door);
        sd_event_unref(daemon->event);
        account_cache_free(daemon->context.account_cache);
        guest_helper_free(daemon->context.guest_helper);
        relay_free(daemon->context.relay);
        oidc_authorizations_free(daemon->context.oidc_authorizations);
        resource_table_free(daemon->context.resources);
        challenges_free(daemon->context.challenges);
        windows_free(daemon->context.windows);
        audit_queue_free(daemon->context.audit_queue);
        keyring_free(daemon->context.keyring);
        store_close(daemon->store);
        closep(&daemon->state_lock);
        config_free(daemon->config);
}

/* Derived from the machine ID, which is not meant to be shown. A host name can change, and can be long. */
static void name_host(Context *context) {
        const sd_id128_t application =
                SD_ID128_MAKE(5d, 0b, 6e, 41, c2, 7a, 4f, 93, b8, 16, e9, 3c, a4, 70, d5, 2f);
        char text[SD_ID128_STRING_MAX];
        sd_id128_t id = {};

        if (sd_id128_get_machine_app_specific(application, &id) < 0)
                log_warning(
                        "This machine has no ID, so only the signing key tells its tokens from another's.");
        snprintf(context->host_audience, sizeof context->host_audience, "host:%.16s",
                 sd_id128_to_string(id, text));
}

/* The keys are made after the store, so beside them an empty store is one that has lost what it held. */
static StoreMode store_mode(int folder) {
        return faccessat(folder, STORE_NAME, F_OK, 0) == 0 && faccessat(folder, KEYS_NAME, F_OK, 0) == 0
                       ? STORE_EXISTING
                       : STORE_CREATE;
}

static bool open_state(Daemon *daemon, const char *folder) {
        int64_t last_audit_id;

        daemon->state_lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
        if (daemon->state_lock < 0 || flock(daemon->state_lock, LOCK_EX | LOCK_NB) < 0) {
                if (errno == EWOULDBLOCK)
                        log_error("Another authtokd is using %s", folder);
                else
                        log_errno(errno, "Cannot open %s: %m", folder);
                return false;
        }

        daemon->store = store_open(folder, store_mode(daemon->state_lock));
        if (!daemon->store || store_last_audit_id(daemon->store, &last_audit_id) != VERDICT_OK)
                return false;

        daemon->context.audit_queue = audit_queue_new(last_audit_id);
        daemon->context.keyring = keyring_open(folder, clock_now(&(Instant){}).wall / SECOND);
        daemon->context.windows = windows_new();
        daemon->context.challenges = challenges_new();
        daemon->context.resources = resource_table_open(getenv("RUNTIME_DIRECTORY"));
        daemon->context.oidc_authorizations = oidc_authorizations_new();
        daemon->context.relay = relay_new(daemon->paths->relay_socket);
        daemon->context.account_cache = account_cache_new();
        daemon->context.guest_helper = guest_helper_new();
        return daemon->context.guest_helper && daemon->context.account_cache &&
               daemon->context.oidc_authorizations && daemon->context.relay && daemon->context.resources &&
               daemon->context.audit_queue && daemon->context.keyring && daemon->context.windows &&
               daemon->context.challenges;
}

static Verdict update_keys(Request *request) {
        return flow_update_keys(&request->flow);
}

static void on_request_ended(const Report *report, const Caller *caller, Verdict verdict, void *userdata) {
        const Daemon *daemon = userdata;

        closer_notice(daemon->closer, &report->effects);
        guest_closer_notice(daemon->guest_closer, &report->effects);
        if (verdict == VERDICT_TOKEN_REUSED)
                bus_door_signal_reuse(daemon->bus_door, report->audit.session_id);
        FOREACH_EFFECT(effect, &report->effects)
                if (effect->kind == EFFECT_SEND_MAIL)
                        mail_queue_add(daemon->mail_queue, &effect->mail, caller);
                else if (effect->kind == EFFECT_IMPORT_CANCELLED)
                        cleanup_job_clear_imports(daemon->cleanup_job);
}

static int on_reload(sd_event_source *source, const struct signalfd_siginfo *signal, void *userdata) {
        Daemon *daemon = userdata;
        ConfigError error;

        Config *config = config_load_usual(daemon->paths->config, &error);
        if (!config) {
                log_error("%s. Going on with the old configuration.", error.text);
                return 0;
        }

        config_log_warnings(config);

        const Config *old = daemon->context.config;
        config->replaced = daemon->config;
        daemon->context.config = daemon->config = config;
        if (dispatch_and_wait(daemon->dispatcher, &(Request){ .run = update_keys }) != VERDICT_OK) {
                log_error("Cannot make the keys that it asks for. Going on with the old configuration.");
                daemon->context.config = old;
                return 0;
        }

        dispatcher_reconfigure(daemon->dispatcher);
        cleanup_job_reconfigure(daemon->cleanup_job);
        log_info("The configuration is reloaded.");
        return 0;
}

static bool watch_signals(Daemon *daemon) {
        _cleanup_(sd_event_source_unrefp) sd_event_source *reload = NULL;
        sigset_t signals;

        sigemptyset(&signals);
        sigaddset(&signals, SIGTERM);
        sigaddset(&signals, SIGINT);
        sigaddset(&signals, SIGHUP);

        /* A reload goes ahead of whatever is asked once "systemctl reload" has returned. */
        return sigprocmask(SIG_BLOCK, &signals, NULL) == 0 &&
               sd_event_add_signal(daemon->event, NULL, SIGTERM, NULL, NULL) >= 0 &&
               sd_event_add_signal(daemon->event, NULL, SIGINT, NULL, NULL) >= 0 &&
               sd_event_add_signal(daemon->event, &reload, SIGHUP, on_reload, daemon) >= 0 &&
               sd_event_source_set_priority(reload, SD_EVENT_PRIORITY_IMPORTANT) >= 0 &&
               sd_event_source_set_floating(reload, true) >= 0;
}

static bool start_serving(Daemon *daemon, const Paths *paths) {
        /* Before the first thread starts, so that all of them inherit the mask. */
        if (sd_event_new(&daemon->event) < 0 || !watch_signals(daemon))
                return false;

        daemon->dispatcher = dispatcher_new(daemon->event, &daemon->context, daemon->store, paths->state);
        if (!daemon->dispatcher)
                return false;
        /* On a full disk, say. Login tokens need no key, and the clean-up job tries again. */
        if (dispatch_and_wait(daemon->dispatcher, &(Request){ .run = update_keys }) != VERDICT_OK)
                log_error("Cannot update the signing keys. Going on with those that there are.");
        daemon->closer = closer_new(daemon->event, daemon->dispatcher, daemon->context.resources);
        if (!daemon->closer)
                return false;
        daemon->guest_closer =
                guest_closer_new(daemon->event, daemon->dispatcher, daemon->closer, paths->guests);
        if (!daemon->guest_closer)
                return false;
        daemon->pam_door = pam_door_new(daemon->event, daemon->dispatcher, paths->socket);
        daemon->bus_door =
                bus_door_new(daemon->event, daemon->dispatcher, daemon->closer, daemon->guest_closer);
        daemon->cleanup_job = cleanup_job_new(daemon->event, daemon->dispatcher, &daemon->context);
        daemon->mail_queue = mail_queue_new(daemon->event, daemon->dispatcher);
        dispatcher_set_observer(daemon->dispatcher, on_request_ended, daemon);
        return daemon->pam_door && daemon->bus_door && daemon->cleanup_job && daemon->mail_queue &&
               watchdog_start(daemon->event, daemon->dispatcher) >= 0;
}

int daemon_run(const Paths *paths, Config *config) {
        _cleanup_(daemon_clear) Daemon daemon = {
                .paths = paths,
                .config = config,
                .state_lock = -1,
                .context = { .config = config,
                             .metrics = &daemon.metrics,
                             .marks_folder = paths->marks,
                             .guest_registry = paths->guests },
        };

        config_log_warnings(config);
        name_host(&daemon.context);
        if (!open_state(&daemon, paths->state))
                return EX_DATAERR;
        if (!start_serving(&daemon, paths)) {
                log_error("Cannot start serving.");
                return EX_OSERR;
        }

        sd_notify(false, "READY=1");
        int r = sd_event_loop(daemon.event);
        sd_notify(false, "STOPPING=1");
        if (r < 0)
                log_errno(r, "The event loop failed: %m");
        return r < 0 ? EX_SOFTWARE : EX_OK;
}
