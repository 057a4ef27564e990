/* authtokd does the work on the store, as the user who owns it. Only root here touches the backup's file. */

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <sys/stat.h>
#include <sysexits.h>

#include "authtok/cli/interrupts.h"
#include "authtok/cli/output.h"
#include "authtok/commands/commands.h"
#include "build-config.h"
#include "common/host/subprocess.h"

#define TRIES_MAX 5

static Status need_root(void) {
        return geteuid() == 0
                       ? STATUS_DONE
                       : fail(STATUS_REFUSED, "only root can do this: a backup holds the signing keys");
}

static int run_daemon(Subprocess *daemon, const char *job) {
        return subprocess_run(daemon, ARGUMENTS(SBIN_DIR "/authtokd", job));
}

static Status judge(const Subprocess *daemon, int r, const char *outcome) {
        if (r < 0)
                return fail(STATUS_UNAVAILABLE, "cannot run " SBIN_DIR "/authtokd: %s", strerror(-r));
        return r == 0 ? STATUS_DONE : fail(STATUS_REFUSED, "%s: %s", outcome, daemon->err);
}

static int open_folder_of(const char *path) {
        _cleanup_(freep) char *copy = strdup(path);

        return copy ? open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
}

static bool is_state_folder(int folder) {
        struct stat own, state;

        return fstat(folder, &own) == 0 && stat(STATE_DIR, &state) == 0 && own.st_dev == state.st_dev &&
               own.st_ino == state.st_ino;
}

/* An earlier backup of the same name stays until the new one is whole. */
static Status write_backup(const char *path) {
        char temporary[PATH_MAX];
        SUBPROCESS(daemon);
        struct stat st;

        if (lstat(path, &st) == 0 && !S_ISREG(st.st_mode))
                return fail(STATUS_REFUSED, "%s is there already, and is not a plain file", path);

        _cleanup_(closep) int folder = open_folder_of(path);
        if (is_state_folder(folder))
                return fail(STATUS_REFUSED, "a backup cannot go in " STATE_DIR " itself");

        HOLD_INTERRUPTS();
        snprintf(temporary, sizeof temporary, "%s.XXXXXX", path);
        _cleanup_(closep) int fd = mkostemp(temporary, O_CLOEXEC);
        if (fd < 0)
                return fail(STATUS_REFUSED, "cannot write %s: %s", path, strerror(errno));

        daemon.output = fd;
        Status status = judge(&daemon, run_daemon(&daemon, "--internal-backup"), "no backup was made");
        if (status == STATUS_DONE && (fsync(fd) < 0 || rename(temporary, path) < 0 || fsync(folder) < 0))
                status = fail(STATUS_REFUSED, "cannot write %s: %s", path, strerror(errno));
        if (status != STATUS_DONE)
                (void) unlink(temporary);
        return status;
}

static Status run_backup(Invocation *invocation) {
        json_auto_t *result = json_pack("{ss}", "file", invocation->arguments[0]);

        TRY(need_root());
        TRY(write_backup(invocation->arguments[0]));
        if (invocation->json)
                return output_json(result);
        say("Backed up to %s. It holds the signing keys and password hashes.",
            output_format(json_object_get(result, "file"), FORMAT_PLAIN).text);
        return STATUS_DONE;
}

static int systemctl(Subprocess *program, const char *verb) {
        return subprocess_run(program, ARGUMENTS("systemctl", verb, "authtokd.socket", "authtokd.service"));
}

/* Any call on the bus starts the daemon again, and it may get to the store's lock first. */
static Status stop_and_restore(Subprocess *daemon, bool keep_sessions) {
        SUBPROCESS(stopper);
        int r = EX_TEMPFAIL;

        for (int try = 0; try < TRIES_MAX && r == EX_TEMPFAIL; try++) {
                (void) systemctl(&stopper, "stop");
                r = run_daemon(daemon, keep_sessions ? "--internal-restore-sessions" : "--internal-restore");
        }
        return judge(daemon, r, "the backup was not restored");
}

/* A start that such a call began during the restore fails, and takes ours with it. */
static Status start(void) {
        SUBPROCESS(starter);

        for (int try = 0; try < TRIES_MAX; try++)
                if (systemctl(&starter, "start") == 0)
                        return STATUS_DONE;
        return fail(STATUS_UNAVAILABLE, "cannot start authtokd: %s", starter.err);
}

static Status report_restored(const Invocation *invocation, const char *kept_in, bool keep_sessions) {
        json_auto_t *result = json_pack("{ss sb}", "replaced", kept_in, "sessions_kept", keep_sessions);

        if (invocation->json)
                return output_json(result);
        say("Restored. What was there before is in %s.", kept_in);
        notice(keep_sessions ? "Sessions that were revoked since the backup are live again."
                             : "All sessions are revoked: issue new tokens.");
        notice("Users, passwords and keys are as they were at the backup.");
        notice("If you have since disabled a user, changed a password or rotated the keys, do so again.");
        return STATUS_DONE;
}

static Status run_restore(Invocation *invocation) {
        bool keep_sessions = invocation_take_flag(invocation, "keep"),
             only_check = invocation_take_flag(invocation, "check");
        SUBPROCESS(daemon);

        TRY(need_root());
        _cleanup_(closep) int fd = open(invocation->arguments[0], O_RDONLY | O_CLOEXEC);
        if (fd < 0)
                return fail(STATUS_REFUSED, "cannot read %s: %s", invocation->arguments[0], strerror(errno));

        daemon.input = fd;
        TRY(judge(&daemon, run_daemon(&daemon, "--internal-check-backup"), "nothing was changed"));
        if (only_check) {
                puts(invocation->json ? "{\"good\": true}" : "The backup is good.");
                return STATUS_DONE;
        }

        /* Starting the daemon closes the logins of revoked sessions, which may include this one: so it comes
         * last. */
        HOLD_INTERRUPTS();
        Status status = stop_and_restore(&daemon, keep_sessions);
        if (status == STATUS_DONE)
                status = report_restored(invocation, daemon.out, keep_sessions);
        fflush(stdout);
        Status started = start();
        return status == STATUS_DONE ? started : status;
}

const Command command_backup = { "backup", "FILE", "Copy the store and the keys to a file, even while in use",
                                 1,        1,      run_backup };

const Command command_restore = {
        "restore",
        "FILE",
        "Check a backup and put it in place, with its sessions revoked",
        1,
        1,
        run_restore,
        FLAGS({ "check", NULL, FLAG_TRUE, "check", "Only check it" },
              { "keep-sessions", NULL, FLAG_TRUE, "keep",
                "Bring its sessions back, even those revoked since" }),
};
