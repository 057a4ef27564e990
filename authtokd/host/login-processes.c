#include "authtokd/host/login-processes.h"

#include <pthread.h>
#include <stdio.h>
#include <sys/sysmacros.h>
#include <systemd/sd-login.h>

#include "common/host/process.h"
#include "common/util/macros.h"
#include "common/util/text.h"

typedef struct Member {
        uint32_t session_id;
        pid_t pid;
} Member;

/* One process of each audit session. Reading all of /proc takes milliseconds, so one reading serves for every
 * login that had ended by then, and for every other while that process lives. */
static struct {
        pthread_mutex_t lock;
        Member *members;
        size_t count;
        usec_t taken_at;
        bool whole;
} census = { PTHREAD_MUTEX_INITIALIZER };

static bool session_of(pid_t pid, AuditSession *ret) {
        _cleanup_(closep) int process = process_open(pid);

        return process >= 0 && audit_session_read(process, ret);
}

typedef struct Oldest {
        uint32_t session_id;
        uint64_t start;
} Oldest;

static void find_oldest(pid_t pid, uint32_t session_id, void *userdata) {
        Oldest *oldest = userdata;
        uint64_t start = session_id == oldest->session_id ? process_start(pid) : 0;

        if (start > 0 && start < oldest->start)
                oldest->start = start;
}

static bool is_oldest_in(pid_t host, uint32_t session_id) {
        const uint64_t own = process_start(host);
        Oldest oldest = { session_id, own };

        return audit_sessions_visit(find_oldest, &oldest) && oldest.start == own;
}

bool host_own_audit_session(pid_t host, uid_t uid, uint32_t *ret_id) {
        AuditSession own, parents;

        if (!session_of(host, &own) || own.uid != uid)
                return false;

        pid_t parent = process_parent(host);
        if (parent == 0 || (session_of(parent, &parents) && parents.id == own.id))
                return false;
        /* It may be an orphan, whose parent tells nothing. */
        if (parent == 1 && !is_oldest_in(host, own.id))
                return false;
        *ret_id = own.id;
        return true;
}

static const Member *find_member(uint32_t session_id) {
        for (size_t i = census.count; i-- > 0;)
                if (census.members[i].session_id == session_id)
                        return &census.members[i];
        return NULL;
}

static void add_member(pid_t pid, uint32_t session_id, void *unused) {
        if (find_member(session_id))
                return;

        Member *members = reallocarray(census.members, census.count + 1, sizeof *members);
        if (members) {
                census.members = members;
                members[census.count++] = (Member){ session_id, pid };
        }
        census.whole &= members != NULL;
}

static bool is_alive(uint32_t id, usec_t seen_at) {
        const Member *member = find_member(id);
        AuditSession now;

        if (member && session_of(member->pid, &now) && now.id == id)
                return true;
        if (!member && census.whole && census.taken_at > seen_at)
                return false;

        census.count = 0;
        census.whole = true;
        census.taken_at = clock_awake();
        if (!audit_sessions_visit(add_member, NULL))
                census.whole = false;
        /* What cannot be looked at just now has not ended. */
        return !census.whole || find_member(id);
}

bool audit_session_is_alive(uint32_t id, usec_t seen_at) {
        pthread_mutex_lock(&census.lock);
        bool alive = is_alive(id, seen_at);
        pthread_mutex_unlock(&census.lock);
        return alive;
}

#define PTS_MAJOR 136
/* sshd's host starts a process of the user's, which starts the shell. */
#define GENERATIONS_MAX 3

/* Not every sshd tells logind, and Debian 13 has no utmp. */
static bool find_pseudo_terminal(pid_t process, char *buffer, size_t size) {
        for (int generation = 0; process > 0 && generation < GENERATIONS_MAX; generation++) {
                process = process_first_child(process);

                dev_t terminal = process_terminal(process);
                if (major(terminal) == PTS_MAJOR)
                        return snprintf(buffer, size, "pts/%u", minor(terminal)) > 0;
        }
        return false;
}

void terminal_of_login(pid_t host, const char *logind_session, char *buffer, size_t size) {
        _cleanup_(freep) char *name = NULL;

        if (!isempty(logind_session) && sd_session_get_tty(logind_session, &name) >= 0)
                text_escape(name, buffer, size);
        else if (streq(buffer, "ssh"))
                (void) find_pseudo_terminal(host, buffer, size);
}
