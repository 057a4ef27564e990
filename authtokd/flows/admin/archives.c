#include "authtokd/flows/admin/archives.h"

#include <errno.h>

#include "authtokd/base/log.h"
#include "authtokd/flows/core/ask-guest-helper.h"
#include "authtokd/flows/user/guest.h"
#include "common/util/text.h"

static Verdict find(const Flow *flow, const char *id, Archive *ret) {
        const char *registry = flow->context->guest_registry;
        int r = registry ? archive_read(registry, id, ret) : -ENOENT;

        if (r == 0 || r == -ENOENT)
                return r == 0 ? VERDICT_OK : VERDICT_ARCHIVE_NOT_FOUND;
        log_errno(r, "Cannot read %s/archives/%s: %m", registry, id);
        return VERDICT_FAULT;
}

Verdict flow_list_archives(Flow *flow, const char *name, Page page, ArchiveVisitor *visit, void *userdata) {
        json_auto_t *ids = NULL;
        Archive archive;
        const char *id;

        TRY(flow_authorize(flow, ACTION_INSPECT));
        TRY(flow_catch_up(flow));
        TRY(guest_list(flow, "archives", &ids));
        FOREACH_NAME(id, ids)
                if (page.limit > 0 && strverscmp(id, strempty(page.after)) > 0 &&
                    find(flow, id, &archive) == VERDICT_OK && (!name || streq(archive.name, name))) {
                        TRY(visit(&archive, userdata));
                        page.limit--;
                }
        return VERDICT_OK;
}

static Verdict remove_archive(Flow *flow, const Archive *archive, const char *why) {
        flow_audit(flow, EVENT_REMOVE_ARCHIVE, archive->name);
        flow_audit_detail(flow, "%s, %s", archive->id, why);
        return ask_guest_helper(flow, json_pack("{ss ss}", "do", "delete-archive", "id", archive->id), NULL,
                                NULL);
}

Verdict flow_remove_archive(Flow *flow, const char *id, Archive *ret) {
        flow_audit(flow, EVENT_REMOVE_ARCHIVE, NULL);
        TRY(flow_authorize(flow, ACTION_MANAGE_USERS));
        TRY(find(flow, id, ret));
        return remove_archive(flow, ret, "on request");
}

Verdict flow_sweep_archives(Flow *flow, Sweep *sweep) {
        usec_t keep = flow->context->config->guests.keep_archives;
        json_auto_t *ids = NULL;
        Archive archive;
        const char *id;

        sweep->more = false;
        if (keep == 0)
                return VERDICT_OK;
        TRY(flow_need_guest_helper(flow));
        TRY(guest_list(flow, "archives", &ids));
        FOREACH_NAME(id, ids)
                if (strverscmp(id, sweep->cursor) > 0 && find(flow, id, &archive) == VERDICT_OK &&
                    (archive.closed_at + 1) * SECOND + keep <= flow->now.wall) {
                        sweep->more = TEXT_COPY(id, sweep->cursor);
                        return remove_archive(flow, &archive, "by keep_archives");
                }
        return VERDICT_OK;
}
