/* A packet at the daemon's end of the PAM socket, through the real flows and store. The first byte says
 * whether root or a stranger sends it, and whether the user has tokens or a second factor. $0 to $9 stand for
 * the secrets below. Nothing is committed. */

#include <ctype.h>
#include <sys/socket.h>

#include "authtokd/doors/pam/call.h"
#include "authtokd/flows/core/networks.h"
#include "authtokd/flows/sign-in/enrol.h"
#include "authtokd/flows/user/second-factor.h"
#include "common/token/rotation-answer.h"
#include "common/util/text.h"
#include "tests/fuzz/fuzz.h"
#include "tests/unit/fixture.h"

#define STRANGER 54321

enum {
        LOGIN,
        ACCESS,
        REFRESH,
        ONE_USE,
        FROM_NETWORK,
        EXPIRED,
        SPENT,
        SESSION,
        OFFERED,
        PASSWORD,
};

/* With a second factor. PASSWORD is the same. */
enum {
        USED_CODE,
        PRESENT_CODE,
        NEXT_CODE,
        EARLY_CODE,
        RECOVERY_CODE,
};

static const char *secrets[10], *codes[10];
static Fixture *with_tokens, *with_totp, *fixture;
static int sockets[2];
static unsigned n_ended, n_paused;

/* In place of the dispatcher: on this thread, and at the fixture's time. */
void __wrap_dispatch(Dispatcher *dispatcher, Request *request);
void __wrap_dispatch(Dispatcher *dispatcher, Request *request) {
        Flow *flow = &request->flow;

        flow->context = &fixture->context;
        flow->store = fixture->flow.store;
        flow->now = fixture->flow.now;
        flow->worker = WORKER_HASHER;
        flow->dry_run = true;
        request->finish(request, request->run(request));
}

static void on_ended(PamCall *call) {
        n_ended++;
}

static void on_paused(PamCall *call, usec_t patience) {
        n_paused++;
}

static void tear_down(void) {
        fixture_teardown((void **) &with_tokens);
        fixture_teardown((void **) &with_totp);
}

static void set_up_totp(void) {
        static char digits[EARLY_CODE + 1][TOTP_DIGITS + 1];
        static RecoveryCodes recovery;
        Grant grant = fixture_sign_in(fixture, (SessionOptions){});
        int64_t step = fixture->flow.now.wall / SECOND / TOTP_STEP_SECONDS;
        TotpRecord record;
        SealingKey key;
        TotpSeed seed;

        CHECK(flow_begin_totp(fixture_flow(fixture), grant.access.text, FIXTURE_PASSWORD, NULL,
                              &(Enrolment){}) == VERDICT_OK);
        keyring_get_sealing_key(fixture->context.keyring, &key);
        CHECK(store_find_totp(fixture->flow.store, grant.user.id, &record) == VERDICT_OK &&
              second_factor_unseal(&key, &record, &seed));
        for (int i = USED_CODE; i <= EARLY_CODE; i++) {
                CHECK(totp_code(&seed, step + i - PRESENT_CODE, digits[i]));
                codes[i] = digits[i];
        }
        CHECK(flow_confirm_totp(fixture_flow(fixture), grant.access.text, codes[USED_CODE], &recovery) ==
              VERDICT_OK);
        codes[RECOVERY_CODE] = recovery.codes[0].text;
        codes[PASSWORD] = FIXTURE_PASSWORD;
}

static void set_up_tokens(void) {
        static Grant grants[SPENT + 1];
        static Offer offer;
        const SessionOptions options[] = {
                [ACCESS] = { "access" },          [REFRESH] = { "refresh" },
                [ONE_USE] = { .uses = 1 },        [FROM_NETWORK] = { .networks = "192.0.2.0/24" },
                [EXPIRED] = { .ttl_seconds = 1 }, [SPENT] = { "refresh" },
        };

        for (size_t i = 0; i < ELEMENTSOF(grants); i++) {
                SessionOptions for_ssh = options[i];

                for_ssh.scope = "ssh";
                grants[i] = fixture_issue(fixture, for_ssh);
                secrets[i] = grants[i].token.text;
        }

        Grant successor = grants[SPENT];
        Attempt attempt = { "sshd", FIXTURE_USER, "", .account_expiry_day = -1, .can_hand_over = true };
        CHECK(fixture_refresh(fixture, &successor) == VERDICT_OK);
        CHECK(flow_offer(fixture_flow(fixture), &attempt, secrets[REFRESH], &offer) == VERDICT_OK);
        fixture_pass_time(fixture, MINUTE);
        secrets[SESSION] = grants[LOGIN].session.id;
        secrets[OFFERED] = offer.digest;
        secrets[PASSWORD] = FIXTURE_PASSWORD;
}

void fuzz_set_up(void) {
        CHECK(fixture_setup_with_user((void **) &with_tokens) == 0 &&
              fixture_setup_with_user((void **) &with_totp) == 0 && atexit(tear_down) == 0);
        CHECK(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0, sockets) == 0);
        fixture = with_tokens;
        set_up_tokens();
        fixture = with_totp;
        set_up_totp();
}

static void check_format(const WirePacket *packet) {
        WireMessage message, again;
        WirePacket encoded;

        CHECK(wire_decode(packet, &message) == packet_is_whole(packet->bytes, packet->size));
        if (!wire_decode(packet, &message))
                return;
        CHECK(wire_encode(&message, &encoded) && encoded.size <= packet->size);
        CHECK(wire_decode(&encoded, &again) && again.type == (uint8_t) packet->bytes[3]);
        for (size_t i = 0; i < WIRE_FIELDS_MAX; i++)
                CHECK(streq(again.fields[i], message.fields[i]));
}

static bool holds_live_token(const char *const *fields) {
        const char *answer = fields[WIRE_CREDENTIAL];
        char address[ORIGIN_SIZE];
        Token token;

        if (token_parse(answer, &token) == TOKEN_NONE)
                return is_rotation_answer(answer) && strstr(answer, secrets[REFRESH]);
        for (size_t i = LOGIN; i <= ONE_USE; i++)
                if (streq(token.text, secrets[i]))
                        return true;
        return streq(token.text, secrets[FROM_NETWORK]) &&
               address_normalize(fields[WIRE_REMOTE_HOST], address) && startswith(address, "192.0.2.");
}

static bool is_good_code(const char *typed) {
        char digits[TOTP_DIGITS + 2] = "";
        Digest given, wanted;
        size_t count = 0;

        if (code_parse(typed, &given))
                return code_parse(codes[RECOVERY_CODE], &wanted) &&
                       memcmp(&given, &wanted, sizeof given) == 0;
        for (; *typed && count <= TOTP_DIGITS; typed++)
                if (isalnum((uint8_t) *typed))
                        digits[count++] = *typed;
        return streq(digits, codes[PRESENT_CODE]) || streq(digits, codes[NEXT_CODE]);
}

static bool holds_every_factor(const char *const *fields) {
        if (!startswith(fields[WIRE_CREDENTIAL], FIXTURE_PASSWORD))
                return false;

        const char *rest = fields[WIRE_CREDENTIAL] + strlen(FIXTURE_PASSWORD);
        if (fixture != with_totp)
                return isempty(rest);
        return isempty(rest) ? is_good_code(fields[WIRE_CODE])
                             : isempty(fields[WIRE_CODE]) && is_good_code(rest);
}

/* That a code is wanted tells that the password is right. */
static bool deserves_a_second_prompt(const WireMessage *request, uid_t uid) {
        const char *const *fields = request->fields;

        return fixture == with_totp && uid == 0 && request->type == WIRE_PASSWORD &&
               streq(fields[WIRE_USER], FIXTURE_USER) && streq(fields[WIRE_CREDENTIAL], FIXTURE_PASSWORD) &&
               isempty(fields[WIRE_CODE]);
}

/* Under another name it is known by what it gives as its terminal, unless a user started it. */
static bool is_sshd(const char *const *fields) {
        return streq(fields[WIRE_SERVICE], "sshd") ||
               (streq(fields[WIRE_TTY], "ssh") &&
                text_to_number(fields[WIRE_REAL_UID], 0, 0, &(int64_t){ 0 }));
}

static bool deserves_a_yes(const WireMessage *request, uid_t uid) {
        const char *const *fields = request->fields;
        int64_t day;
        bool may_enter = uid == 0 && streq(fields[WIRE_USER], FIXTURE_USER) &&
                         !text_to_number(fields[WIRE_ACCOUNT_EXPIRY], 0, fixture->flow.now.wall / DAY, &day);

        switch (request->type) {
        case WIRE_AUTHENTICATE:
                return may_enter && is_sshd(fields) && holds_live_token(fields);
        case WIRE_OFFER:
                return may_enter && is_sshd(fields) && strstr(fields[WIRE_CREDENTIAL], secrets[REFRESH]);
        case WIRE_PASSWORD:
                return may_enter && holds_every_factor(fields);
        case WIRE_SETTLE:
                return uid == 0 && streq(fields[WIRE_CREDENTIAL], secrets[OFFERED]);
        case WIRE_CONFIRM:
        case WIRE_OPEN:
                return uid == 0 && streq(fields[WIRE_CREDENTIAL], secrets[SESSION]);
        default:
                return request->type == WIRE_CLOSE;
        }
}

static uint8_t receive_reply(void) {
        WirePacket packet;
        WireMessage reply;
        ssize_t size = recv(sockets[1], packet.bytes, sizeof packet.bytes, 0);

        packet.size = (size_t) size;
        CHECK(size > 0 && wire_decode(&packet, &reply));
        CHECK_IF(reply.type != WIRE_ACCEPTED,
                 isempty(reply.fields[0]) == (reply.type != WIRE_CODE_WANTED) && isempty(reply.fields[1]));
        return reply.type;
}

static void check_call(PamCall *call) {
        const AuditRecord *audit = &call->request.flow.report.audit;
        WirePacket sent = call->packet;
        WireMessage request;

        n_ended = n_paused = 0;
        pam_call_start(call);
        pam_call_clear(call);

        uint8_t type = receive_reply();
        type = type == WIRE_WORKING ? receive_reply() : type;
        CHECK(n_ended + n_paused == 1 && recv(sockets[1], &(char){ 0 }, 1, 0) < 0);
        CHECK(n_paused ? type == WIRE_CODE_WANTED
                       : type == WIRE_ACCEPTED || type == WIRE_REFUSED || type == WIRE_UNAVAILABLE);
        CHECK_IF(type == WIRE_CODE_WANTED,
                 wire_decode(&sent, &request) && deserves_a_second_prompt(&request, call->peer.uid));
        CHECK_IF(type == WIRE_ACCEPTED,
                 wire_decode(&sent, &request) && deserves_a_yes(&request, call->peer.uid));
        CHECK(text_is_printable(audit->user) && text_is_printable(audit->service) &&
              text_is_printable(audit->detail));
}

void fuzz_one(const char *data, size_t size) {
        if (size == 0)
                return;

        fixture = data[0] & 2 ? with_totp : with_tokens;

        _cleanup_(freep) char *bytes =
                substitute(data + 1, size - 1, fixture == with_totp ? codes : secrets, &size);
        PamCall call = { .fd = sockets[0],
                         .peer = caller_from_uid(data[0] & 1 ? STRANGER : 0),
                         .peer_pid = getpid(),
                         .packet.size = size,
                         .ended = on_ended,
                         .paused = on_paused };

        /* As with MSG_TRUNC, the size may be more than was received. */
        memcpy(call.packet.bytes, bytes, size < WIRE_PACKET_MAX ? size : WIRE_PACKET_MAX);
        windows_free(fixture->context.windows);
        fixture->context.windows = windows_new();
        check_format(&call.packet);
        check_call(&call);
}
