#include "authtok-guest/account.h"
#include "authtok-guest/guest.h"
#include "authtok-guest/home.h"
#include "authtok-guest/registry.h"
#include "authtok-guest/reserve.h"
#include "build-config.h"
#include "common/util/text.h"

static bool read_config(Task *task) {
        ConfigError error;

        if (!guest_config_load(CONFIG_FILE, &task->config, &error))
                return failed(task, "%s", error.text);
        return access(task->config.login_shell, X_OK) == 0 ||
               failed(task, "login_shell: cannot run %s: %m", task->config.login_shell);
}

/* From here on a crash leaves a guest that the daemon closes. */
static bool record_opening(Task *task) {
        task->guest.has_home = true;
        return registry_save_guest(task, GUEST_OPENING);
}

static bool add_groups_and_save(Task *task) {
        return account_add_groups(task) && registry_save_guest(task, GUEST_OPEN);
}

/* The account is unlocked last. */
static bool begin_visit(Task *task, bool is_new) {
        return task_step(task, "record-opening", record_opening) &&
               task_step(task, "reserve-room", reserve_make) &&
               (!is_new || task_step(task, "create-account", account_create)) &&
               task_step(task, "make-home", home_make) &&
               /* useradd may have given some by default. */
               task_step(task, "remove-groups", account_remove_groups) &&
               task_step(task, "add-groups", account_add_groups) &&
               task_step(task, "unlock-account", account_unlock);
}

bool guest_open(Task *task) {
        Guest *guest = &task->guest;
        bool known = guest->uid != 0, ours = known && account_ownership(guest) == ACCOUNT_OURS;

        if (!account_check_groups(task))
                return false;
        task->operation = "open";
        task->home = "unchanged";
        if (ours && guest->state == GUEST_OPEN && !task->fresh)
                return task_step(task, "set-deadline", account_set_expiry) &&
                       task_step(task, "add-groups", add_groups_and_save);

        if (known && (!ours || guest->state != GUEST_CLOSED || guest_check(guest)) && !guest_close(task))
                return false;

        bool is_new = guest->uid == 0;
        task->operation = "open";
        if (!task_step(task, "read-config", read_config))
                return false;
        if (is_new)
                TEXT_COPY(task->config.home_base, guest->home_base);
        if ((is_new && !account_check_name_is_free(task)) || !home_check_path_is_free(task) ||
            !task_step(task, "prepare-archive", home_prepare) ||
            (is_new && !task_step(task, "reserve-uid", account_reserve_uid)))
                return false;

        if (begin_visit(task, is_new))
                return true;
        (void) guest_close(task);
        return false;
}

static bool require_open(Task *task) {
        task->operation = "open";
        return (task->guest.state == GUEST_OPEN && account_ownership(&task->guest) == ACCOUNT_OURS) ||
               refuse(task, "the guest is not open");
}

bool guest_set_deadline(Task *task) {
        return require_open(task) && task_step(task, "set-deadline", account_set_expiry);
}

bool guest_set_groups(Task *task) {
        return require_open(task) && task_step(task, "remove-groups", account_remove_groups) &&
               account_check_groups(task) && task_step(task, "add-groups", add_groups_and_save);
}
