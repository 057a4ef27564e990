#include <errno.h>

#include "authtokd/crypto/key-file.h"
#include "authtokd/flows/binding.h"
#include "authtokd/offline/archive.h"
#include "authtokd/offline/offline.h"
#include "common/json.h"

typedef struct Check {
        Flow flow;
        json_t *stale;
} Check;

static Verdict check_binding(const UserRecord *user, void *userdata) {
        Check *check = userdata;
        Verdict verdict = binding_check(&check->flow, user);

        if (verdict == VERDICT_ACCOUNT_CHANGED)
                return json_array_append_new(check->stale, json_string(user->name)) == 0 ? VERDICT_OK
                                                                                         : VERDICT_FAULT;
        return verdict == VERDICT_FAULT ? verdict : VERDICT_OK;
}

bool offline_check(const Paths *paths) {
        const Realm realm = { .config = &(Config){}, .marks_folder = paths->marks };
        _cleanup_(key_list_clear) KeyList keys = {};
        json_auto_t *stale = json_array();
        usec_t latest;

        if (!become_owner_of(paths->state))
                return false;

        _cleanup_(store_closep) Store *store = store_open(paths->state, STORE_EXISTING);
        int r = key_file_read(paths->state, &keys);
        if (!store || (r < 0 && r != -ENOENT) || store_check_integrity(store) != VERDICT_OK ||
            store_latest_wall(store, &latest) != VERDICT_OK ||
            store_list_users(store, (Page){ .limit = INT64_MAX }, check_binding,
                             &(Check){ { &realm }, stale }) != VERDICT_OK)
                return false;

        json_auto_t *findings = json_pack("{sO sI}", "stale", stale, "clock_behind",
                                          (json_int_t) ((latest - clock_now(&(Instant){}).wall) / SECOND));
        return json_dumpf(findings, stdout, JSON_COMPACT) == 0;
}
