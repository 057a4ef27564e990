#include "authtokd/doors/bus/guests.h"

#include "authtokd/doors/bus/method.h"
#include "authtokd/doors/bus/views.h"
#include "authtokd/flows/admin/archives.h"
#include "common/protocol/bus-names.h"

static json_t *view_guest(const Guest *guest, GuestState state) {
        json_t *view = json_pack("{ss sI ss}", "name", guest->name, "uid", (json_int_t) guest->uid, "state",
                                 guest_state_name(state));

        if (!isempty(guest->groups))
                view = view_with(view, "groups", json_from_words(guest->groups));
        return state == GUEST_OPEN ? view_with(view, "until", json_integer(guest->until)) : view;
}

json_t *view_with_guest(json_t *view, const Flow *flow, const UserRecord *user) {
        GuestStatus status;

        if (user->uid == NOT_BOUND || guest_status(flow, user->name, &status) != VERDICT_OK ||
            !streq(status.user_id, user->id))
                return view;
        return view_with(view, "guest", view_guest(&status.guest, guest_status_state(&status)));
}

json_t *view_opening(const Opening *opening) {
        return view_with_text(view_guest(&opening->guest, GUEST_OPEN), "home", opening->home);
}

json_t *view_guest_check(const Flow *flow, const char *name, const GuestCheck *check, const char *failure) {
        if (!check || !check->exists)
                return view_with_text(json_pack("{ss ss}", "name", name, "state", check ? "gone" : "closing"),
                                      "error", failure);

        const Guest *guest = &check->status.guest;
        char id[ARCHIVE_ID_SIZE];
        Archive archive = {};

        snprintf(id, sizeof id, "%s.%jd", name, (intmax_t) guest->visit);
        if (guest->state == GUEST_CLOSED)
                (void) archive_read(flow->context->guest_registry, id, &archive);
        json_t *view =
                view_with_text(view_guest(guest, guest_status_state(&check->status)), "error", failure);
        return view_with_text(view, "archive", archive.home);
}

static Verdict add(void *listing, json_t *view) {
        return json_array_append_new(((Listing *) listing)->views, view) == 0 ? VERDICT_OK : VERDICT_FAULT;
}

Verdict listing_add_guest(const GuestStatus *status, void *listing) {
        return add(listing, view_guest(&status->guest, guest_status_state(status)));
}

static json_t *view_archive(const Archive *archive) {
        json_t *view = json_pack("{ss ss sI sI}", "id", archive->id, "user", archive->name, "uid",
                                 (json_int_t) archive->uid, "closed_at", (json_int_t) archive->closed_at);

        return view_with_text(view_with_text(view, "home", archive->home), "jobs", archive->jobs);
}

static Verdict listing_add_archive(const Archive *archive, void *listing) {
        return add(listing, view_archive(archive));
}

Verdict method_list_archives(Flow *flow, const json_t *arguments, json_t **ret) {
        json_auto_t *views = json_array();
        Page page = { .limit = BUS_PAGE_MAX };
        const char *user = NULL;

        TRY(options_read(flow, arguments,
                         OPTIONS({ "user", .text = &user }, { "after", .text = &page.after },
                                 { "limit", .number = &page.limit, 1, BUS_PAGE_MAX })));
        TRY(flow_list_archives(flow, user, page, listing_add_archive, &(Listing){ flow, views }));
        return result(TAKE(views), ret);
}

Verdict method_remove_archive(Flow *flow, const json_t *arguments, json_t **ret) {
        Archive archive;

        TRY(options_read(flow, arguments, NO_OPTIONS));
        TRY(flow_remove_archive(flow, argument(arguments, 0), &archive));
        return result(view_archive(&archive), ret);
}
