/* A whole login through libpam and the module, against a daemon that replies with the input. The first byte
 * chooses what is typed, and its top bit leaves a prompt for a code empty. Each line after it is a packet,
 * and after the last the daemon hangs up. */

#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <pwd.h>
#include <security/pam_appl.h>
#include <security/pam_ext.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "common/protocol/wire.h"
#include "common/token/token.h"
#include "tests/fuzz/fuzz.h"

#define RANDOM "AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA"

static Token login_token;
static const char *const answers[] = {
        login_token.text, "eyJh.e30.AA", "atr_" RANDOM, "atr_" RANDOM "." RANDOM, "a password", "",
};

static int listener;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static struct Script {
        const char *rest, *end;
        const char *code; /* What is typed if the daemon wants one. */
        bool was_pending;
        bool prompts_for_code, wants_code; /* The next prompt is for it; the next request must bring it. */
        unsigned n_yes, n_other;           /* The requests of this stage, by how they were answered. */
        char session_id[WIRE_PACKET_MAX];
} script;

/* Takes the place of libpam's, so that nothing reaches the machine's log. */
void pam_syslog(const pam_handle_t *pamh, int priority, const char *fmt, ...) {
        va_list arguments;

        va_start(arguments, fmt);
        CHECK(vsnprintf(NULL, 0, fmt, arguments) > 0);
        va_end(arguments);
}

/* Returns its type, or 0 if it is not whole. A second WIRE_PENDING would make the module sleep. */
static uint8_t send_next(int fd) {
        const char *packet = script.rest, *end = memchr(packet, '\n', (size_t) (script.end - packet));
        size_t size = (size_t) ((end ?: script.end) - packet);
        uint8_t type = packet_is_whole(packet, size) ? (uint8_t) packet[3] : 0;

        script.rest = end ? end + 1 : script.end;
        if ((type == WIRE_PENDING && script.was_pending) || send(fd, packet, size, MSG_NOSIGNAL) < 0)
                return 0;
        if (type == WIRE_ACCEPTED && script.n_yes == 0)
                stpcpy(script.session_id, size > 5 ? packet + 5 : "");
        script.was_pending |= type == WIRE_PENDING;
        return type;
}

/* Returns whether the connection goes on. */
static bool answer_request(int fd) {
        WirePacket packet;
        WireMessage request;
        ssize_t size = recv(fd, packet.bytes, sizeof packet.bytes, 0);

        if (size <= 0)
                return false;
        packet.size = (size_t) size;
        CHECK(packet_is_whole(packet.bytes, packet.size) && wire_decode(&packet, &request));

        pthread_mutex_lock(&lock);
        bool has_code = !isempty(request.fields[WIRE_CODE]),
             takes_code = !has_code && (request.type == WIRE_PASSWORD || request.type == WIRE_PROVIDER);
        CHECK(has_code == script.wants_code);
        CHECK_IF(has_code, streq(request.fields[WIRE_CODE], script.code));

        uint8_t type = send_next(fd);
        type = type == WIRE_WORKING ? send_next(fd) : type;
        script.wants_code = type == WIRE_CODE_WANTED && takes_code && !isempty(script.code);
        bool goes_on = script.wants_code || (type == WIRE_PENDING && request.type == WIRE_PROVIDER);
        script.n_yes += type == WIRE_ACCEPTED;
        script.n_other += type != WIRE_ACCEPTED && !goes_on;
        script.prompts_for_code = type == WIRE_CODE_WANTED;
        pthread_mutex_unlock(&lock);
        return goes_on;
}

static void *serve(void *unused) {
        for (;;) {
                _cleanup_(closep) int fd = accept4(listener, NULL, NULL, SOCK_CLOEXEC);

                while (fd >= 0 && answer_request(fd))
                        continue;
        }
        return NULL;
}

static int converse(int count, const struct pam_message **messages, struct pam_response **ret, void *answer) {
        CHECK(count == 1 && (*ret = calloc(1, sizeof **ret)));
        pthread_mutex_lock(&lock);
        (*ret)->resp = strdup(script.prompts_for_code ? script.code : answer);
        pthread_mutex_unlock(&lock);
        return PAM_SUCCESS;
}

static pam_handle_t *start(const char *answer) {
        pam_handle_t *pamh;

        /* As sshd, so that a successor goes to converse(), and not to the terminal. */
        CHECK(pam_start_confdir("sshd", "alice", &(struct pam_conv){ converse, (void *) answer },
                                scratch_folder(), &pamh) == PAM_SUCCESS);
        return pamh;
}

static void write_stack(const char *socket_path) {
        char path[PATH_MAX], line[PATH_MAX], stack[4 * PATH_MAX];
        const struct passwd *own = getpwuid(geteuid());

        snprintf(line, sizeof line, "required [%s] socket=%s daemon_user=%s password provider=p debug",
                 MODULE, socket_path, own ? own->pw_name : "root");
        snprintf(stack, sizeof stack, "auth %s\naccount %s\nsession %s\n", line, line, line);
        snprintf(path, sizeof path, "%s/sshd", scratch_folder());
        write_file(path, stack, strlen(stack));
        snprintf(path, sizeof path, "%s/other", scratch_folder());
        write_file(path, "", 0);
}

void fuzz_set_up(void) {
        static pam_handle_t *volatile keeps_the_module_loaded;
        struct sockaddr_un address = { AF_UNIX };
        pthread_t thread;

        token_format_login((uint8_t[LOGIN_TOKEN_RANDOM_SYMBOLS]){ 0 }, &login_token);
        snprintf(address.sun_path, sizeof address.sun_path, "%s/pam.sock", scratch_folder());
        listener = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
        CHECK(listener >= 0 && bind(listener, (struct sockaddr *) &address, sizeof address) == 0 &&
              listen(listener, 8) == 0);
        CHECK(pthread_create(&thread, NULL, serve, NULL) == 0);
        write_stack(address.sun_path);
        keeps_the_module_loaded = start("");
        (void) keeps_the_module_loaded;
}

/* A stage passes only if each of its requests got a yes. On a busy machine it may time out in spite of one.
 */
static bool run_stage(pam_handle_t *pamh, int (*stage)(pam_handle_t *pamh, int flags)) {
        bool passed = stage(pamh, 0) == PAM_SUCCESS;
        const char *session_id = pam_getenv(pamh, "AUTHTOK_SESSION");

        pthread_mutex_lock(&lock);
        CHECK_IF(passed, script.n_other == 0 && !script.wants_code);
        if (stage == pam_authenticate) {
                CHECK_IF(passed, script.n_yes > 0);
                CHECK_IF(session_id, passed && !isempty(session_id) && streq(session_id, script.session_id));
        }
        script.n_yes = script.n_other = 0;
        pthread_mutex_unlock(&lock);
        return passed;
}

/* Lets the daemon finish with whatever the module gave up on, which would count against the next input. */
static void drain(void) {
        _cleanup_(closep) int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
        struct sockaddr_un address;

        CHECK(getsockname(listener, (struct sockaddr *) &address, &(socklen_t){ sizeof address }) == 0);
        CHECK(connect(fd, (struct sockaddr *) &address, sizeof address) == 0 && shutdown(fd, SHUT_WR) == 0);
        while (recv(fd, &(char){ 0 }, 1, 0) != 0)
                continue;
}

static int lowest_free_descriptor(void) {
        _cleanup_(closep) int fd = fcntl(listener, F_DUPFD_CLOEXEC, 0);

        return fd;
}

void fuzz_one(const char *data, size_t size) {
        if (size == 0)
                return;

        pam_handle_t *pamh = start(answers[(uint8_t) data[0] % ELEMENTSOF(answers)]);
        pthread_mutex_lock(&lock);
        script = (struct Script){ data + 1, data + size, data[0] & 0x80 ? "" : "271828" };
        pthread_mutex_unlock(&lock);

        if (run_stage(pamh, pam_authenticate) && run_stage(pamh, pam_acct_mgmt) &&
            run_stage(pamh, pam_setcred) && run_stage(pamh, pam_open_session)) {
                CHECK(pam_putenv(pamh, "XDG_SESSION_ID=1") == PAM_SUCCESS);
                CHECK(pam_close_session(pamh, 0) == PAM_SUCCESS);
        }
        pam_end(pamh, PAM_SUCCESS);
        drain();
        /* This process needs about ten, so a leak soon shows. */
        CHECK(lowest_free_descriptor() < 32);
}
