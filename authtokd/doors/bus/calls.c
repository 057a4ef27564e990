#include "authtokd/doors/bus/calls.h"

#include <errno.h>

#include "authtokd/base/log.h"
#include "authtokd/doors/bus/guests.h"
#include "authtokd/doors/bus/polkit.h"
#include "authtokd/doors/bus/views.h"
#include "authtokd/flows/core/rate-limit.h"
#include "common/protocol/bus-json.h"
#include "common/protocol/bus-names.h"
#include "common/util/text.h"

#define VALUES_MAX 128
#define BULK_VALUES_MAX 8192
#define CALLS_PER_CALLER 64
#define CALLS_UNPRIVILEGED 512
/* The bus lets the daemon wait for only so many answers at once. */
#define QUESTIONS_PER_UID 8
/* dbus-daemon drops its own answers while somebody keeps our queue full. So it is asked again who calls, with
 * more patience each time, for 26 s in all. */
#define UID_PATIENCE_STEP (250 * MSEC)
#define UID_PATIENCE_MAX (3500 * MSEC)

/* What is known of a connection. The bus never gives its unique name to another. */
typedef struct Peer {
        char name[32];
        uid_t uid;
        usec_t granted_until[N_ACTIONS]; /* Uptime. */
} Peer;

typedef struct Call {
        Request request;
        BusCalls *calls;
        TAILQ_ENTRY(Call) link;
        const Interface *interface;
        const Method *method;
        sd_bus_message *message;
        json_t *arguments, *result;
        bool oversize, identified;
        bool shares_question;
        unsigned n_closers; /* That it waits for. */
        uid_t uid;
        usec_t uid_patience;
        sd_bus_slot *question; /* To the bus or to polkit. */
} Call;

struct BusCalls {
        Dispatcher *dispatcher;
        Closer *closer;
        GuestCloser *guest_closer;
        TAILQ_HEAD(, Call) list;
        Peer peers[256];
};

static const char *sender_of(const Call *call) {
        return sd_bus_message_get_sender(call->message);
}

/* The one place where this sender can be, whoever is in it now. */
static Peer *peer_slot(const Call *call) {
        const char *serial = strrchr(sender_of(call), '.');

        return &call->calls->peers[(serial ? strtoul(serial + 1, NULL, 10) : 0) %
                                   ELEMENTSOF(call->calls->peers)];
}

static void call_free(Call *call) {
        TAILQ_REMOVE(&call->calls->list, call, link);
        sd_bus_slot_unref(call->question);
        sd_bus_message_unref(call->message);
        json_decref(call->arguments);
        json_decref(call->result);
        free(call);
}

static int send_result(const Call *call) {
        _cleanup_(sd_bus_message_unrefp) sd_bus_message *reply = NULL;
        json_auto_t *results = json_pack("[O*]", call->result);
        int r;

        if ((r = sd_bus_message_new_method_return(call->message, &reply)) < 0 ||
            (r = sd_bus_message_sensitive(reply)) < 0 ||
            (r = bus_json_append(reply, call->method->out, results)) < 0)
                return r;
        return sd_bus_send(NULL, reply, NULL);
}

static void end(Call *call, Verdict verdict) {
        const char *message = call->request.flow.report.message;
        int r = verdict == VERDICT_OK ? send_result(call) : 0;

        if (r < 0 && r != -ENOTCONN) {
                log_errno(r, "Cannot reply to %s: %m", call->method->name);
                verdict = VERDICT_FAULT;
        }
        if (verdict != VERDICT_OK)
                (void) sd_bus_reply_method_errorf(call->message, verdict_info(verdict)->bus_error, "%s",
                                                  isempty(message) ? verdict_info(verdict)->message
                                                                   : message);
        call_free(call);
}

typedef struct Load {
        size_t all, own, own_questions;
} Load;

/* These queues have limits of their own, and one visitor's share of them must not stop an application's
 * other calls. */
static bool is_in_slow_queue(const Call *call) {
        return call->request.worker == WORKER_HASHER || call->request.worker == WORKER_PROVIDER;
}

/* Until its uid is known, a call is charged to its connection. */
static Load load_beside(const Call *call) {
        const Call *other;
        Load load = {};

        TAILQ_FOREACH(other, &call->calls->list, link) {
                bool own = call->identified ? other->identified && other->uid == call->uid
                                            : streq(sender_of(other), sender_of(call));

                load.all++;
                load.own += own && !is_in_slow_queue(other);
                load.own_questions += own && other->question;
        }
        return load;
}

/* A listing takes a call for each page, but one password. The others are an application's, which a rule
 * allows. */
static bool is_remembered(Action action) {
        return action == ACTION_INSPECT || action == ACTION_FORWARD_ADDRESS || action == ACTION_REGISTER;
}

static Action wanted_by(const Call *call) {
        return call->request.flow.report.wanted;
}

/* A busy application has many calls under way when what was remembered runs out. One asks for them all. */
static bool can_share_question(const Call *call, const Call *other) {
        bool asks_a_person = wanted_by(call) != ACTION_FORWARD_ADDRESS &&
                             (sd_bus_message_get_allow_interactive_authorization(call->message) > 0 ||
                              sd_bus_message_get_allow_interactive_authorization(other->message) > 0);

        return wanted_by(call) == wanted_by(other) && streq(sender_of(call), sender_of(other)) &&
               !asks_a_person;
}

static void go_on(Call *call, const char *denial) {
        Caller *caller = &call->request.flow.caller;

        call->shares_question = false;
        caller->denied[wanted_by(call)] = denial;
        caller->granted[wanted_by(call)] = !denial;
        dispatch(call->calls->dispatcher, &call->request);
}

static int on_polkit_answer(sd_bus_message *answer, void *userdata, sd_bus_error *error) {
        const char *denial = polkit_denial(answer);
        Call *call = userdata;

        call->question = sd_bus_slot_unref(call->question);
        if (is_remembered(wanted_by(call)) && !denial && streq(peer_slot(call)->name, sender_of(call)))
                peer_slot(call)->granted_until[wanted_by(call)] = clock_uptime() + MINUTE;

        for (Call *other = TAILQ_FIRST(&call->calls->list), *next; other; other = next) {
                next = TAILQ_NEXT(other, link);
                if (other->shares_question && can_share_question(call, other))
                        go_on(other, denial);
        }
        go_on(call, denial);
        return 0;
}

static bool ask_polkit(Call *call) {
        const Call *other;

        TAILQ_FOREACH(other, &call->calls->list, link)
                if (other->identified && other->question && can_share_question(call, other))
                        return call->shares_question = true;
        return load_beside(call).own_questions < QUESTIONS_PER_UID &&
               polkit_ask(call->message, wanted_by(call), &call->question, on_polkit_answer, call) >= 0;
}

static Verdict run(Request *request) {
        Call *call = (Call *) request;
        const Caller *caller = &request->flow.caller;

        /* The Auth flows each have their own rule. An administrator's script has none. */
        if (call->interface == &admin_interface && !call->method->has_own_limit && !caller->privileged &&
            !caller->granted[ACTION_INSPECT])
                TRY(rate_limit_charge(&request->flow, LIMIT_CALLS));

        /* The flow may say best what is too long, but a call that waits holds all of its message. */
        Verdict verdict = call->method->run(&request->flow, call->arguments, &call->result);
        if (call->oversize && verdict_is_need(verdict))
                return flow_refuse(
                        &request->flow, VERDICT_INVALID_ARGUMENT,
                        "an argument is too long: a token has at most %d bytes, a password %d, a name %d",
                        TOKEN_MAX, PASSWORD_MAX, USER_NAME_MAX);
        return verdict;
}

static void end_if_all_closed(Call *call) {
        if (--call->n_closers == 0)
                end(call, call->result ? VERDICT_OK : VERDICT_FAULT);
}

static void on_closed(const ClosingTally *tally, void *userdata) {
        Call *call = userdata;

        call->result = view_with(call->result, "closed", json_integer(tally->n_closed));
        call->result = view_with(call->result, "not_closed", json_integer(tally->n_not_closed));
        call->result = view_with_text(call->result, "close_error", tally->failure);
        if (tally->polkit_keeps_for > 0)
                call->result = view_with(call->result, "polkit_keeps_for",
                                         json_integer((tally->polkit_keeps_for + SECOND - 1) / SECOND));
        end_if_all_closed(call);
}

static void on_guest_checked(const char *name, const GuestCheck *check, const char *failure, void *userdata) {
        Call *call = userdata;

        call->result =
                view_with(call->result, "guest", view_guest_check(&call->request.flow, name, check, failure));
        end_if_all_closed(call);
}

static void await_closing(Call *call) {
        const Effects *effects = &call->request.flow.report.effects;

        call->n_closers =
                guest_closer_await(call->calls->guest_closer, effects, on_guest_checked, call) ? 2 : 1;
        closer_await(call->calls->closer, effects, on_closed, call);
}

static void finish(Request *request, Verdict verdict) {
        Call *call = (Call *) request;

        /* A result that says how many sessions were revoked also says how many logins were closed. */
        if (verdict == VERDICT_OK && json_object_get(call->result, "revoked"))
                await_closing(call);
        else if (verdict != VERDICT_NEEDS_AUTHORIZATION)
                end(call, verdict);
        else if (!ask_polkit(call))
                end(call, VERDICT_BUSY);
}

static void run_as(Call *call, const Peer *peer) {
        Caller caller = caller_from_uid(peer->uid);

        call->identified = true;
        call->uid = peer->uid;
        Load load = load_beside(call);
        if (!caller.privileged && (load.own > CALLS_PER_CALLER || load.all > CALLS_UNPRIVILEGED)) {
                end(call, VERDICT_BUSY);
                return;
        }

        for (size_t action = 0; action < N_ACTIONS; action++)
                caller.granted[action] =
                        peer->granted_until[action] > 0 && clock_uptime() < peer->granted_until[action];
        /* Whoever follows the audit trail is asked once. */
        if (caller.granted[ACTION_INSPECT])
                peer_slot(call)->granted_until[ACTION_INSPECT] = clock_uptime() + MINUTE;
        call->request.flow.caller = caller;
        call->request.run = run;
        call->request.finish = finish;
        dispatch(call->calls->dispatcher, &call->request);
}

static int on_uid(sd_bus_message *answer, void *userdata, sd_bus_error *error);

/* sd_bus_query_sender_creds() would stop the loop, and with it PAM logins, for as long as the bus hangs. */
static bool ask_uid(Call *call) {
        _cleanup_(sd_bus_message_unrefp) sd_bus_message *question = NULL;
        sd_bus *bus = sd_bus_message_get_bus(call->message);

        call->uid_patience += UID_PATIENCE_STEP;
        return call->uid_patience <= UID_PATIENCE_MAX &&
               sd_bus_message_new_method_call(bus, &question, "org.freedesktop.DBus", "/org/freedesktop/DBus",
                                              "org.freedesktop.DBus", "GetConnectionUnixUser") >= 0 &&
               sd_bus_message_append(question, "s", sender_of(call)) >= 0 &&
               sd_bus_call_async(bus, &call->question, question, on_uid, call,
                                 (uint64_t) call->uid_patience) >= 0;
}

static int on_uid(sd_bus_message *answer, void *userdata, sd_bus_error *error) {
        Call *call = userdata;
        Peer peer = {};

        call->question = sd_bus_slot_unref(call->question);
        if (sd_bus_message_is_method_error(answer, SD_BUS_ERROR_NO_REPLY) && ask_uid(call))
                return 0;
        if (sd_bus_message_is_method_error(answer, NULL) ||
            sd_bus_message_read(answer, "u", &peer.uid) <= 0) {
                end(call, VERDICT_ABANDONED);
                return 0;
        }
        if (TEXT_COPY(sender_of(call), peer.name))
                *peer_slot(call) = peer;
        run_as(call, &peer);
        return 0;
}

static void identify(Call *call) {
        Load load = load_beside(call);

        /* A connection's first call always gets this far, however many wait: it may be root's. */
        if (streq(peer_slot(call)->name, sender_of(call)))
                run_as(call, peer_slot(call));
        else if (load.own > (load.all > CALLS_UNPRIVILEGED ? 1 : CALLS_PER_CALLER) || !ask_uid(call))
                end(call, VERDICT_BUSY);
}

int bus_calls_start(BusCalls *calls, const Interface *interface, const Method *method,
                    sd_bus_message *message, sd_bus_error *error) {
        json_auto_t *arguments = NULL;

        if (isempty(sd_bus_message_get_sender(message)))
                return -EPERM;

        int r = bus_json_read(message, method->bulk ? BULK_VALUES_MAX : VALUES_MAX, BUS_TEXT_MAX, &arguments);
        if (r < 0 && r != -ENOMEM)
                return sd_bus_error_set(error, verdict_info(VERDICT_INVALID_ARGUMENT)->bus_error,
                                        r == -E2BIG
                                                ? "the options are too many, too long or too deeply nested"
                                                : "an option is repeated, or has a type that none takes");

        Call *call = r < 0 ? NULL : malloc(sizeof *call);
        if (!call)
                return -ENOMEM;
        *call = (Call){ .calls = calls,
                        .interface = interface,
                        .method = method,
                        .message = sd_bus_message_ref(message),
                        .arguments = TAKE(arguments),
                        .oversize = r > 0 };
        TAILQ_INSERT_TAIL(&calls->list, call, link);
        identify(call);
        return 1;
}

void bus_calls_forget_peers(BusCalls *calls) {
        memset(calls->peers, 0, sizeof calls->peers);
}

BusCalls *bus_calls_new(Dispatcher *dispatcher, Closer *closer, GuestCloser *guest_closer) {
        BusCalls *calls = calloc(1, sizeof *calls);

        if (calls) {
                calls->dispatcher = dispatcher;
                calls->closer = closer;
                calls->guest_closer = guest_closer;
                TAILQ_INIT(&calls->list);
        }
        return calls;
}

void bus_calls_free(BusCalls *calls) {
        if (!calls)
                return;
        for (Call *call = TAILQ_FIRST(&calls->list), *next; call; call = next) {
                next = TAILQ_NEXT(call, link);
                end(call, VERDICT_BUSY);
        }
        free(calls);
}
