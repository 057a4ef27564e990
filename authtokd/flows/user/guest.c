#include "authtokd/flows/user/guest.h"

#include <errno.h>

#include "authtokd/base/log.h"
#include "common/util/text.h"

Verdict guest_find(const Flow *flow, const char *name, Guest *ret) {
        const char *registry = flow->context->guest_registry;
        int r = registry ? guest_read(registry, name, ret) : -ENOENT;

        if (r == 0 || r == -ENOENT)
                return r == 0 ? VERDICT_OK : VERDICT_USER_NOT_FOUND;
        log_errno(r, "Cannot read %s/accounts/%s: %m", registry, name);
        return VERDICT_FAULT;
}

static bool is_user_of(const UserRecord *user, const Guest *guest) {
        return user->uid == guest->uid && streq(user->deletion_mark, guest->deletion_mark);
}

Verdict guest_of_user(const Flow *flow, const UserRecord *user, Guest *ret) {
        if (user->uid < GUEST_UID_MIN)
                return VERDICT_USER_NOT_FOUND;
        TRY(guest_find(flow, user->name, ret));
        return is_user_of(user, ret) ? VERDICT_OK : VERDICT_USER_NOT_FOUND;
}

Verdict guest_refuse(const Flow *flow, const UserRecord *user) {
        Verdict verdict = guest_of_user(flow, user, &(Guest){});

        return verdict == VERDICT_OK               ? VERDICT_GUEST
               : verdict == VERDICT_USER_NOT_FOUND ? VERDICT_OK
                                                   : verdict;
}

Verdict guest_list(const Flow *flow, const char *folder, json_t **ret) {
        const char *registry = flow->context->guest_registry;

        int r = registry ? registry_list(registry, folder, ret) : (*ret = json_array()) ? 0 : -ENOMEM;
        if (r < 0)
                log_errno(r, "Cannot read %s/%s: %m", strempty(registry), folder);
        return r < 0 ? VERDICT_FAULT : VERDICT_OK;
}

Verdict guest_status(const Flow *flow, const char *name, GuestStatus *ret) {
        UserRecord user;

        *ret = (GuestStatus){};
        TRY(guest_find(flow, name, &ret->guest));

        Verdict found = store_find_user(flow->store, name, &user);
        if (found == VERDICT_USER_NOT_FOUND || (found == VERDICT_OK && !is_user_of(&user, &ret->guest)))
                return VERDICT_OK;
        TRY(found);
        TEXT_COPY(user.id, ret->user_id);
        return store_find_last_ends(flow->store, user.id, &flow->now, &ret->ends);
}

GuestState guest_status_state(const GuestStatus *status) {
        return status->guest.state == GUEST_OPEN && status->ends.expires_at == 0 ? GUEST_CLOSING
                                                                                 : status->guest.state;
}

int64_t guest_until(const Flow *flow, usec_t deadline) {
        return clock_to_wall(&flow->now, deadline) / SECOND;
}
