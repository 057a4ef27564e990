#include "authtok-guest/processes.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <systemd/sd-daemon.h>
#include <time.h>

#include "common/host/audit-session.h"
#include "common/util/text.h"

#define WAIT_SECONDS 5
#define POLL_MS 5
#define UNUSED_UID ((uid_t) -2)

typedef enum Life {
        LIFE_ENDED,
        LIFE_KILLED, /* It will run nothing more. A dead FUSE or NFS server can keep it in the kernel for
                        ever. */
        LIFE_RUNNING,
} Life;

bool system_is_running(void) {
        return sd_booted() > 0;
}

/* The kernel signals all at once, so no fork can outrun this. The child has the guest's uid only as its
 * effective one, with which it can signal them but they cannot signal it. */
static void kill_all_at_once(uid_t uid) {
        pid_t child = fork();

        if (child == 0) {
                /* A user namespace may not have the other uid. If init can be signalled, the child is still
                 * root. */
                if ((setresuid(UNUSED_UID, uid, UNUSED_UID) == 0 || setresuid(uid, uid, uid) == 0) &&
                    kill(1, 0) < 0 && errno == EPERM)
                        (void) kill(-1, SIGKILL);
                _exit(EXIT_SUCCESS);
        }
        if (child > 0 && waitpid(child, NULL, WUNTRACED) == child && waitpid(child, NULL, WNOHANG) == 0)
                (void) kill(child, SIGKILL);
}

static Life life_of(const char *status) {
        const char *pending = strstr(status, "\nShdPnd:");

        if (strstr(status, "\nState:\tZ"))
                return LIFE_ENDED;
        return pending && strtoull(pending + strlen("\nShdPnd:"), NULL, 16) & (1U << (SIGKILL - 1))
                       ? LIFE_KILLED
                       : LIFE_RUNNING;
}

/* Not by the effective uid, which a service of root's may take on for a moment. */
static bool is_guests(int process, uid_t uid, Life *ret_life) {
        _cleanup_(closep) int fd = openat(process, "status", O_RDONLY | O_CLOEXEC);
        char status[4096] = "", *rest;
        AuditSession session;

        if (fd < 0 || read(fd, status, sizeof status - 1) <= 0 || !(rest = strstr(status, "\nUid:")))
                return false;

        unsigned long real = strtoul(rest + strlen("\nUid:"), &rest, 10);
        (void) strtoul(rest, &rest, 10);
        unsigned long saved = strtoul(rest, NULL, 10);
        *ret_life = life_of(status);
        return real == uid || saved == uid || (audit_session_read(process, &session) && session.uid == uid);
}

/* Signals each through the descriptor from which its uid was read, so never one that was given the ID of
 * another. Returns how many had at least so much life, or -1. */
static int sweep(const Guest *guest, int signal, Life least) {
        _cleanup_(closedirp) DIR *proc = opendir("/proc");
        int count = 0;

        for (const struct dirent *entry; proc && (entry = readdir(proc));) {
                Life life = LIFE_ENDED;
                int64_t pid;

                if (!text_to_number(entry->d_name, 2, INT32_MAX, &pid) || pid == getpid())
                        continue;
                _cleanup_(closep) int process = process_open((pid_t) pid);
                if (process < 0 || !is_guests(process, (uid_t) guest->uid, &life))
                        continue;
                /* Also a zombie, which may have threads that are none. */
                (void) syscall(SYS_pidfd_send_signal, process, signal, NULL, 0);
                count += life >= least;
        }
        return proc ? count : -1;
}

bool processes_exist(const Guest *guest) {
        return system_is_running() && sweep(guest, 0, LIFE_RUNNING) != 0;
}

bool processes_kill(Task *task) {
        if (!system_is_running())
                return true;
        kill_all_at_once((uid_t) task->guest.uid);
        return did(task, "every process of uid %jd was sent SIGKILL", (intmax_t) task->guest.uid);
}

bool processes_end(Task *task) {
        struct timespec start, now;
        int count;

        if (!system_is_running())
                return true;
        clock_gettime(CLOCK_MONOTONIC, &start);
        do {
                kill_all_at_once((uid_t) task->guest.uid);
                count = sweep(&task->guest, SIGKILL, LIFE_KILLED);
                if (count <= 0)
                        return count == 0 ? did(task, "none is left") : failed(task, "cannot read /proc: %m");
                (void) poll(NULL, 0, POLL_MS);
                clock_gettime(CLOCK_MONOTONIC, &now);
        } while (now.tv_sec - start.tv_sec < WAIT_SECONDS);
        return processes_exist(&task->guest)
                       ? failed(task, "%d processes are still running", count)
                       : did(task, "%d killed processes are stuck in the kernel, and can run nothing more",
                             count);
}
