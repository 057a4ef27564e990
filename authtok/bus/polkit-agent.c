#include "authtok/bus/polkit-agent.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <systemd/sd-login.h>

#include "common/util/macros.h"

#define AGENT "/usr/bin/pkttyagent"
#define REGISTRATION_TIMEOUT_MS 5000

static pid_t agent;

/* As a fallback, the agent gives way to a desktop's. But polkit then asks it only from within a session. */
static bool has_session(void) {
        _cleanup_(freep) char *session = NULL;

        return sd_pid_get_session(0, &session) >= 0 || sd_uid_get_display(getuid(), &session) >= 0;
}

/* The agent must not hold our standard output open, nor read our input. It talks through /dev/tty. */
static _Noreturn void become_agent(int terminal, int notify) {
        char descriptor[16];

        snprintf(descriptor, sizeof descriptor, "%d", notify);
        if (prctl(PR_SET_PDEATHSIG, SIGTERM) == 0 && dup2(terminal, STDIN_FILENO) >= 0 &&
            dup2(terminal, STDOUT_FILENO) >= 0 && dup2(terminal, STDERR_FILENO) >= 0 &&
            fcntl(notify, F_SETFD, 0) == 0)
                execl(AGENT, AGENT, "--notify-fd", descriptor, has_session() ? "--fallback" : NULL, NULL);
        _exit(EXIT_FAILURE);
}

void polkit_agent_start(void) {
        int notify[2];

        if (agent != 0 || geteuid() == 0)
                return;

        _cleanup_(closep) int terminal = open("/dev/tty", O_RDWR | O_CLOEXEC | O_NOCTTY);
        if (terminal < 0 || pipe2(notify, O_CLOEXEC) < 0)
                return;

        agent = fork();
        if (agent == 0)
                become_agent(terminal, notify[1]);

        /* It closes its end once polkit knows of it. */
        close(notify[1]);
        (void) poll(&(struct pollfd){ .fd = notify[0] }, 1, REGISTRATION_TIMEOUT_MS);
        close(notify[0]);
}

void polkit_agent_stop(void) {
        if (agent > 0 && kill(agent, SIGTERM) == 0)
                waitpid(agent, NULL, 0);
        agent = 0;
}
