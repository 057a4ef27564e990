#pragma once

/* A flow is a function that holds one set of rules. It is handed the time, the caller and the store, and
 * knows no D-Bus, PAM or SQL.
 *
 * Every flow starts on the event loop, where it may only read. When it needs more (to write, to hash a
 * password, a Unix account, a helper, or polkit's word) it returns a VERDICT_NEEDS_ verdict and is run again
 * from the top. So a flow changes nothing before flow_begin(), and reads again after it whatever it is about
 * to change. flow_check_rerun() holds it to that. */

#include <sys/types.h>

#include "authtokd/crypto/keyring.h"
#include "authtokd/host/account-cache.h"
#include "authtokd/state/audit-queue.h"
#include "authtokd/state/challenges.h"
#include "authtokd/state/guest-helper.h"
#include "authtokd/state/metrics.h"
#include "authtokd/state/oidc-authorizations.h"
#include "authtokd/state/relay.h"
#include "authtokd/state/resource-table.h"
#include "authtokd/state/sliding-windows.h"
#include "authtokd/store/store.h"

/* What polkit can allow a caller. */
typedef enum Action {
        ACTION_ISSUE,
        ACTION_MANAGE_USERS,
        ACTION_MANAGE_SESSIONS,
        ACTION_MANAGE_KEYS,
        ACTION_INSPECT,
        ACTION_REGISTER_SELF,
        ACTION_FORWARD_ADDRESS,
        ACTION_ISSUE_GUEST,
        ACTION_REGISTER,
        N_ACTIONS,
} Action;

typedef struct Caller {
        uid_t uid;
        uid_t origin_uid;  /* The same, but under su and sudo the real one. */
        bool privileged;   /* Root, or the daemon's own user, who could edit the store anyway. */
        bool is_sshd;      /* Whatever its PAMServiceName. */
        bool runs_service; /* Not root, but [callers] names it for the PAM service that it asks about. */
        char address[ORIGIN_SIZE]; /* Empty unless it came from somebody who may vouch for it. */
        char origin[ORIGIN_SIZE];  /* The address, else "uid:N". */
        char user_id[UUID_SIZE];   /* Whose good token or code came with the request, if limits go by that. */
        bool granted[N_ACTIONS];
        const char *denied[N_ACTIONS]; /* Why, once polkit has been asked. */
        const char *stamp;             /* A solved challenge, or NULL. */

        /* A request is counted once against each limit, however often it is run. */
        bool charged[N_LIMITS], charged_subject[N_LIMITS];
        bool paid; /* A stamp has bought it its way past them. */
} Caller;

/* What all flows share. */
typedef struct Context {
        const Config *_Atomic config; /* A reload replaces it. */
        Keyring *keyring;
        AuditQueue *audit_queue;
        SlidingWindows *windows;
        Challenges *challenges;
        ResourceTable *resources;
        OidcAuthorizations *oidc_authorizations;
        Relay *relay;
        Metrics *metrics;
        AccountCache *account_cache;
        GuestHelper *guest_helper;
        const char *marks_folder;
        const char *guest_registry; /* NULL: there are no guests. */
        char host_audience[32];
} Context;

typedef enum Worker {
        WORKER_LOOP,
        WORKER_WRITER,
        WORKER_HASHER,
        WORKER_READER,
        WORKER_MAILER,
        WORKER_PROVIDER,
        WORKER_GUESTS,
        N_WORKERS
} Worker;

/* One session, or if that is empty any of a user's. */
typedef struct Revoked {
        char user_id[UUID_SIZE], session_id[UUID_SIZE];
} Revoked;

/* A code to be mailed, if the address is a user's. */
typedef struct MailRequest {
        Purpose purpose;
        char email[EMAIL_MAX + 1];
} MailRequest;

typedef struct GuestName {
        char name[GUEST_NAME_MAX + 1];
        char user_id[UUID_SIZE]; /* May be empty. */
} GuestName;

typedef enum EffectKind {
        EFFECT_REVOKED,      /* Their resources may have to end now. */
        EFFECT_NEW_RESOURCE, /* It is to be watched. */
        EFFECT_SEND_MAIL,
        EFFECT_SESSION_USED,     /* The audit record's session gets a new time of last use. */
        EFFECT_IMPORT_CANCELLED, /* Its rows are to be swept away. */
        EFFECT_WATCH_GUEST,      /* It may be open now. */
        EFFECT_REMOVE_GUEST,     /* Its account is to be deleted. */
} EffectKind;

/* Work that a flow leaves to be done after it, on the loop. */
typedef struct Effect {
        EffectKind kind;
        union {
                Revoked revoked;
                char resource[RESOURCE_ID_SIZE];
                MailRequest mail;
                GuestName guest;
        };
} Effect;

#define EFFECTS_MAX 6

typedef struct Effects {
        size_t count;
        Effect entries[EFFECTS_MAX];
} Effects;

#define FOREACH_EFFECT(effect, effects)                                                                     \
        for (const Effect *(effect) = (effects)->entries; (effect) < (effects)->entries + (effects)->count; \
             (effect)++)

bool effects_have(const Effects *effects, EffectKind kind);

/* What a flow leaves besides its verdict. */
typedef struct Report {
        char message[512]; /* For the caller. */
        Action wanted;     /* With VERDICT_NEEDS_AUTHORIZATION. */
        AuditRecord audit; /* Recorded with the verdict, if it has an event. */
        bool audit_stored;
        int64_t first_extra_record; /* The ID of the first record from flow_audit_extra(), or 0. */
        MetricKind metric;
        Effects effects;
} Report;

typedef struct Flow Flow;

struct Flow {
        const Context *context;
        Store *store;
        Worker worker;
        Instant now;
        Caller caller;
        Report report;
        AccountAnswers *accounts; /* NULL where there is no loop to hold up, and a look-up may wait. */
        uint64_t commits_before;  /* The store's count when this run began. */
        unsigned workers_tried;   /* A bit for each. */
        unsigned n_lookup_rounds;
        bool dry_run;                              /* flow_commit() commits nothing. */
        bool (*caller_has_left)(const Flow *flow); /* May be NULL. */
};

Caller caller_from_uid(uid_t uid);
void caller_set_origin_uid(Caller *caller, uid_t uid);

/* Returns the verdict, with a message for the caller. */
Verdict flow_refuse(Flow *flow, Verdict verdict, const char *format, ...) _printf_(3, 4);

Verdict flow_add_effect(Flow *flow, const Effect *effect);

Verdict flow_authorize(Flow *flow, Action action);

/* Refuses, by name, what is longer than max bytes. NULL passes. */
Verdict flow_check_length(Flow *flow, const char *what, const char *text, size_t max);

/* These fill in the audit record as the flow learns more. */
void flow_audit(Flow *flow, Event event, const char *user);
void flow_audit_user(Flow *flow, const char *user);
void flow_audit_session(Flow *flow, const SessionRecord *session);
void flow_audit_detail(Flow *flow, const char *format, ...) _printf_(2, 3);

/* As flow_refuse(), and the message is the audit record's detail too. */
Verdict flow_refuse_on_record(Flow *flow, Verdict verdict, const char *format, ...) _printf_(3, 4);

/* Records, within the transaction, something else that the flow has done to a user. */
Verdict flow_audit_extra(Flow *flow, Event event, const UserRecord *user, AuditRecord *record);

/* A flow that hashes passwords calls this before flow_begin(). It may then do both. */
static inline Verdict flow_need_hasher(const Flow *flow) {
        return flow->worker == WORKER_HASHER ? VERDICT_OK : VERDICT_NEEDS_HASHER;
}

/* WORKER_LOOP, unless the verdict asks for another. */
Worker worker_for(Verdict verdict);

/* Takes the verdict of a run. A need becomes a loud fault if the flow has changed something already, or is
 * going round in circles. */
Verdict flow_check_rerun(Flow *flow, Verdict verdict);

Verdict flow_begin(Flow *flow, Transaction *ret);

/* Commits the changes together with the audit record. Returns the outcome, unless the commit fails. */
Verdict flow_commit(Flow *flow, Transaction *transaction, Verdict outcome);

/* Stores what is waiting in the audit queue, and the time. */
Verdict flow_flush(Flow *flow);

/* For a listing, which may be long, and so has a thread of its own: as flow_flush(), but a store that cannot
 * be written can still be read. */
Verdict flow_catch_up(Flow *flow);
