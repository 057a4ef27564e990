/* Opens and closes guest accounts, for the daemon, which is not root. systemd starts it for each request. It
 * keeps these promises, whatever it is sent:
 *
 * - It changes only accounts that it made, by its own registry. It adopts none.
 * - A request gives it no uid and no path. It chooses those, by the configuration that it reads itself.
 * - It follows no link and enters no mount that a guest could have made.
 * - An account is unlocked in the last step of opening, and "closed" is recorded in the last step of closing.
 */

#include <errno.h>
#include <poll.h>
#include <sys/stat.h>
#include <time.h>

#include "authtok-guest/archive.h"
#include "authtok-guest/guest.h"
#include "authtok-guest/registry.h"
#include "build-config.h"
#include "common/protocol/guest-wire.h"
#include "common/util/text.h"
#include "common/util/words.h"

#define REQUEST_MS 5000
#define EXIT_USAGE 2

static const char usage[] = "Usage: authtok-guest --close NAME | --close-all | --check\n"
                            "Closes guest accounts without the daemon. See authtok-guest(8).\n";

static void task_clear(Task *task) {
        json_decref(task->steps);
        registry_unlock(task->guest.name);
}

#define TASK(name, ...) _cleanup_(task_clear) Task name = { .steps = json_array(), __VA_ARGS__ }

/* Leaves the uid 0 if the registry has no such guest. */
static bool take_guest(Task *task, const char *name) {
        if (!guest_name_is_valid(name))
                return refuse(task, GUEST_NAME_RULE);

        registry_lock(name);
        int r = guest_read(GUESTS_DIR, name, &task->guest);
        TEXT_COPY(name, task->guest.name);
        task_load_steps(task);
        if (r < 0 && r != -ENOENT)
                snprintf(task->error, sizeof task->error, "cannot read " GUESTS_DIR "/accounts/%s: %s", name,
                         strerror(-r));
        return isempty(task->error);
}

static bool require_known(Task *task) {
        return task->guest.uid != 0 || refuse(task, "\"%s\" is not a guest", task->guest.name);
}

static bool read_deadline(Task *task, const json_t *request) {
        task->until = json_number(request, "until");
        return (task->until > 0 && task->until <= time(NULL) + (DURATION_MAX + DAY) / SECOND) ||
               refuse(task, "the deadline is out of range");
}

static bool read_groups(Task *task, const json_t *request) {
        return WORDS_ADD_ALL(task->groups, json_text(request, "groups")) ||
               refuse(task, "a group's name is " WORD_RULE "; all of them, %d bytes", GUEST_GROUPS_SIZE - 1);
}

static bool open_as_asked(Task *task, const json_t *request) {
        task->keep_home = json_is_true(json_object_get(request, "keep_home"));
        task->fresh = json_is_true(json_object_get(request, "fresh"));
        if (!read_groups(task, request))
                return false;

        int r = registry_prepare();
        if (r < 0)
                snprintf(task->error, sizeof task->error, "cannot make " GUESTS_DIR ": %s", strerror(-r));
        return r == 0 && read_deadline(task, request) && take_guest(task, json_text(request, "name")) &&
               guest_open(task);
}

static bool perform(Task *task, const json_t *request) {
        const char *operation = json_text(request, "do"), *name = json_text(request, "name");

        if (streq(operation, "open"))
                return open_as_asked(task, request);
        if (streq(operation, "set-deadline"))
                return read_deadline(task, request) && take_guest(task, name) && require_known(task) &&
                       guest_set_deadline(task);
        if (streq(operation, "set-groups"))
                return read_groups(task, request) && take_guest(task, name) && require_known(task) &&
                       guest_set_groups(task);
        if (streq(operation, "check"))
                return take_guest(task, name) &&
                       (task->guest.uid == 0 || !guest_check(&task->guest) || guest_close(task));
        if (streq(operation, "close"))
                return take_guest(task, name) && (task->guest.uid == 0 || guest_close(task));
        if (streq(operation, "remove"))
                return take_guest(task, name) && (task->guest.uid == 0 || guest_remove(task));
        if (streq(operation, "report"))
                return take_guest(task, name);
        if (streq(operation, "delete-archive"))
                return archive_delete(task, json_text(request, "id"));
        return refuse(task, "unknown request");
}

static int serve(void) {
        (void) poll(&(struct pollfd){ STDIN_FILENO, POLLIN }, 1, REQUEST_MS);
        json_auto_t *request = json_packet_receive(STDIN_FILENO);
        TASK(task, .peer = STDIN_FILENO);
        char error[sizeof task.error];

        bool done = perform(&task, request);
        json_auto_t *reply = json_pack("{sO ss* ss* sb}", "steps", task.steps, "home", task.home, "error",
                                       done ? NULL : TEXT_ESCAPE(task.error, error), "refused", task.refused);
        if (json_packet_send(task.peer, reply)) {
                if (!isempty(task.guest.name))
                        task_forget_steps(&task);
        } else if (done && task.home && !streq(task.home, "unchanged"))
                /* No session will be made for it. */
                (void) guest_close(&task);
        return EXIT_SUCCESS;
}

typedef enum Which {
        WHICH_NAMED,
        WHICH_ALL,
        WHICH_DUE, /* At boot. */
} Which;

static bool close_one(const char *name, Which which) {
        TASK(task, .peer = -1, .booting = which == WHICH_DUE);
        const Guest *guest = &task.guest;

        bool done = take_guest(&task, name) && require_known(&task);
        if (done && which != WHICH_NAMED && guest->state == GUEST_CLOSED)
                return true;
        if (done && which == WHICH_DUE && guest->state == GUEST_OPEN && time(NULL) < guest->until)
                return true;
        if (done && guest_close(&task))
                return true;
        fprintf(stderr, "Cannot close the guest: %s\n", task.error);
        return false;
}

static bool close_any(const char *name) {
        return close_one(name, WHICH_ALL);
}

static bool close_if_due(const char *name) {
        return close_one(name, WHICH_DUE);
}

static bool check_one(const char *name) {
        const char *why;
        Guest guest;

        /* Another task is at work on it. */
        if (registry_is_locked(name))
                return true;
        int r = guest_read(GUESTS_DIR, name, &guest);
        why = r == 0         ? guest_check(&guest)
              : r == -ENOENT ? NULL
                             : "its record in " GUESTS_DIR " cannot be read";
        if (why)
                printf("%s: %s\n", name, why);
        return !why;
}

static int for_each_guest(bool (*work)(const char *name)) {
        json_auto_t *names = NULL;
        const char *name;

        int r = registry_list(GUESTS_DIR, "accounts", &names);
        bool done = r == 0;
        if (!done)
                fprintf(stderr, "Cannot read " GUESTS_DIR ": %s\n", strerror(-r));
        FOREACH_NAME(name, names)
                done &= work(name);
        return done ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv) {
        const char *option = argc == 2 ? argv[1] : "";

        if (streq(option, "--help")) {
                fputs(usage, stdout);
                return EXIT_SUCCESS;
        }
        if (geteuid() != 0) {
                fputs("Only root can run this.\n", stderr);
                return EXIT_FAILURE;
        }
        umask(0022);
        if (clearenv() != 0 ||
            setenv("PATH", "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", true) < 0 ||
            chdir("/") < 0)
                return EXIT_FAILURE;

        if (streq(option, "--serve"))
                return serve();
        if (streq(option, "--boot"))
                return for_each_guest(close_if_due);
        if (streq(option, "--close-all"))
                return for_each_guest(close_any);
        if (streq(option, "--check"))
                return for_each_guest(check_one);
        if (argc == 3 && streq(argv[1], "--close"))
                return close_one(argv[2], WHICH_NAMED) ? EXIT_SUCCESS : EXIT_FAILURE;
        fputs(usage, stderr);
        return EXIT_USAGE;
}
