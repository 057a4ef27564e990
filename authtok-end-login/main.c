/* Ends every process of one audit session, for the daemon, which may signal nobody. systemd starts it for
 * each connection, with CAP_KILL and no other capability. It keeps these promises:
 *
 * - It signals a process only through a descriptor from which it has just read that session and that uid. So
 *   it never hits one that was given the ID of another.
 * - It touches no process that is outside every login, whatever it is sent.
 * - It asks neither NSS nor the bus, so no directory holds it up. */

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <sys/syscall.h>
#include <time.h>

#include "common/host/audit-session.h"
#include "common/util/macros.h"
#include "common/util/text.h"

/* For an editor to save its work. */
#define GRACE_MS 100
#define POLL_MS 10
#define REQUEST_MS 1000
#define PID_LIMIT (1 << 22)

typedef enum Sent {
        SENT_NOTHING,
        SENT_TERM,
        SENT_KILL,
} Sent;

typedef struct Sweep {
        AuditSession session;
        Sent sending;
        uint8_t *sent; /* By process ID. */
        size_t n_all, n_seen, n_new;
        int error;
} Sweep;

static int64_t now_ms(void) {
        struct timespec now;

        clock_gettime(CLOCK_MONOTONIC, &now);
        return (int64_t) now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static void send_signal(Sweep *sweep, int process, int signal) {
        if (syscall(SYS_pidfd_send_signal, process, signal, NULL, 0) < 0 && errno != ESRCH)
                sweep->error = errno;
}

static void visit(pid_t pid, uint32_t session_id, void *userdata) {
        Sweep *sweep = userdata;
        AuditSession now;

        if (session_id != sweep->session.id || pid >= PID_LIMIT)
                return;
        _cleanup_(closep) int process = process_open(pid);
        if (process < 0 || !audit_session_read(process, &now)) {
                /* It may have left a child behind, where this pass has been already. */
                sweep->n_seen++;
                sweep->n_new++;
                return;
        }
        if (now.id != sweep->session.id || now.uid != sweep->session.uid)
                return;

        bool is_new = sweep->sent[pid] != sweep->sending;
        sweep->n_seen++;
        sweep->n_new += is_new;
        sweep->n_all += sweep->sent[pid] == SENT_NOTHING;
        sweep->sent[pid] = (uint8_t) sweep->sending;
        if (sweep->sending == SENT_KILL)
                send_signal(sweep, process, SIGKILL);
        else if (is_new) {
                send_signal(sweep, process, SIGTERM);
                send_signal(sweep, process, SIGHUP);
                send_signal(sweep, process, SIGCONT);
        }
}

static bool pass(Sweep *sweep, Sent sending) {
        sweep->sending = sending;
        sweep->n_seen = sweep->n_new = 0;
        if (!audit_sessions_visit(visit, sweep))
                sweep->error = errno;
        return sweep->error == 0;
}

static bool end_all(Sweep *sweep) {
        int64_t deadline = now_ms() + GRACE_MS;

        while (pass(sweep, SENT_TERM) && sweep->n_seen > 0 && now_ms() < deadline)
                (void) poll(NULL, 0, POLL_MS);
        /* A process that has been sent SIGKILL cannot fork, so this ends. It need not be gone yet. */
        while (pass(sweep, SENT_KILL) && sweep->n_new > 0)
                continue;
        return sweep->error == 0;
}

static bool read_request(AuditSession *ret) {
        struct pollfd readable = { STDIN_FILENO, POLLIN };
        char text[32] = "", *rest = text;
        int64_t uid, id;

        if (poll(&readable, 1, REQUEST_MS) <= 0 || read(STDIN_FILENO, text, sizeof text - 1) <= 0 ||
            !text_to_number(strsep(&rest, " "), 0, UINT32_MAX - 1, &uid) ||
            !text_to_number(strempty(rest), 0, AUDIT_SESSION_UNSET - 1, &id))
                return false;
        *ret = (AuditSession){ (uint32_t) id, (uid_t) uid };
        return true;
}

int main(void) {
        _cleanup_(freep) uint8_t *sent = calloc(PID_LIMIT, 1);
        Sweep sweep = { .sent = sent, .error = sent ? 0 : ENOMEM };

        if (!read_request(&sweep.session)) {
                fputs("Expected \"UID SESSION\" on standard input. This program is for authtokd.\n", stderr);
                return EXIT_FAILURE;
        }
        if (!sent || !end_all(&sweep)) {
                fprintf(stderr, "Cannot end the processes of audit session %u: %s\n", sweep.session.id,
                        strerror(sweep.error));
                return EXIT_FAILURE;
        }
        printf("%zu", sweep.n_all);
        return EXIT_SUCCESS;
}
