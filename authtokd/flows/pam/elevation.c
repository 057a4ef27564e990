#include "authtokd/flows/pam/elevation.h"

#include <inttypes.h>

#include "authtokd/flows/session/resources.h"
#include "authtokd/flows/user/scope.h"

/* It is not the token's user who gains under "Defaults targetpw", or when polkit asks for an administrator.
 */
static int64_t uid_that_gains(const Flow *flow, const UserRecord *user) {
        return flow->caller.origin_uid ?: user->uid;
}

static void name_polkit(Resource *kept, int64_t uid, const char *session_id) {
        snprintf(kept->id, sizeof kept->id, "polkit-%" PRIi64 "-%s", uid, session_id);
}

Verdict elevation_begin(Flow *flow, const Attempt *attempt, const Credential *credential) {
        const char *session_id = credential->session.id;
        Resource kept = {
                .uid = uid_that_gains(flow, &credential->user),
                .expires_at = credential->token.kind == TOKEN_REFRESH ? 0 : credential->token.expires_at,
        };

        if (flow->caller.privileged && service_is_in(flow, "polkit", attempt->service)) {
                kept.kind = RESOURCE_POLKIT;
                kept.seen_at = clock_awake();
                name_polkit(&kept, kept.uid, session_id);
                return resource_add(flow, &kept, session_id, &credential->user);
        }
        if (!flow->caller.privileged || !service_is_in(flow, "sudo", attempt->service))
                return VERDICT_OK;

        kept.kind = RESOURCE_SUDO_TICKETS;
        snprintf(kept.id, sizeof kept.id, "sudo-%" PRIi64 "-%s-%" PRIi64, kept.uid, session_id,
                 kept.expires_at);
        TRY(resource_add(flow, &kept, session_id, &credential->user));

        kept.kind = RESOURCE_SUDO_PROMPT;
        return process_name(attempt->host, kept.id) ? resource_add(flow, &kept, session_id, &credential->user)
                                                    : VERDICT_OK;
}

Verdict elevation_confirm(Flow *flow, const Attempt *attempt, const SessionRecord *session,
                          const UserRecord *user) {
        Resource kept;

        if (!flow->caller.privileged || !service_is_in(flow, "polkit", attempt->service))
                return VERDICT_OK;
        name_polkit(&kept, uid_that_gains(flow, user), session->id);
        if (!resource_table_find(flow->context->resources, kept.id, &kept))
                return VERDICT_OK;
        kept.seen_at = clock_awake();
        return resource_table_put(flow->context->resources, &kept);
}

void elevation_open(Flow *flow, const Attempt *attempt) {
        char id[PROCESS_NAME_SIZE];

        if (process_name(attempt->host, id))
                resource_table_remove(flow->context->resources, id);
}
