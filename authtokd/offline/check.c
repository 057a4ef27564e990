#include <errno.h>

#include "authtokd/crypto/key-file.h"
#include "authtokd/dispatch/resolver.h"
#include "authtokd/flows/user/binding.h"
#include "authtokd/flows/user/second-factor.h"
#include "authtokd/offline/archive.h"
#include "authtokd/offline/offline.h"
#include "common/util/json.h"
#include "common/util/text.h"

#define USERS_AT_ONCE 500

typedef struct Check {
        Request request;
        sd_event *event;
        Resolver *resolver;
        bool answered, timed_out;
        UserRecord users[USERS_AT_ONCE];
        size_t n_users;
        const SealingKey *sealing_key;
        json_t *findings; /* An array for each kind. */
} Check;

static Verdict take_user(const UserRecord *user, void *userdata) {
        Check *check = userdata;

        check->users[check->n_users++] = *user;
        return VERDICT_OK;
}

static void on_answered(Request *request, void *check) {
        ((Check *) check)->answered = true;
}

static bool look_up_accounts(Check *check) {
        AccountAnswers *accounts = &check->request.accounts;

        account_answers_clear(accounts);
        for (size_t i = 0; i < check->n_users; i++)
                (void) binding_check(&check->request.flow, &check->users[i]);
        /* One page's wait for a directory is enough. */
        for (size_t i = 0; check->timed_out && i < accounts->count; i++)
                if (!account_find_local(&accounts->entries[i].query, &(Account){}))
                        accounts->entries[i].status = ACCOUNT_TIMED_OUT;

        check->answered = false;
        resolver_submit(check->resolver, &check->request);
        while (!check->answered)
                if (sd_event_run(check->event, UINT64_MAX) < 0)
                        return false;
        for (size_t i = 0; i < accounts->count; i++)
                check->timed_out |= accounts->entries[i].status == ACCOUNT_TIMED_OUT;
        return true;
}

static bool add_finding(Check *check, const char *kind, json_t *finding) {
        return json_array_append_new(json_object_get(check->findings, kind), finding) == 0;
}

static bool judge_email(Check *check, Store *store, const UserRecord *user) {
        char key[EMAIL_KEY_SIZE];
        UserRecord other;

        if (!email_key_make(user->email, key))
                return false;
        if (streq(key, user->email_key))
                return true;

        Verdict found = store_find_user_by_email(store, key, &other);
        return found != VERDICT_FAULT && add_finding(check, "collisions",
                                                     json_pack("{ss ss*}", "user", user->name, "with",
                                                               found == VERDICT_OK ? other.name : NULL));
}

static bool judge_second_factor(Check *check, Store *store, const UserRecord *user) {
        _cleanup_(totp_seed_wipe) TotpSeed seed;
        TotpRecord record;

        Verdict found = user->has_totp ? store_find_totp(store, user->id, &record) : VERDICT_UNKNOWN_CODE;
        if (found != VERDICT_OK)
                return found != VERDICT_FAULT;
        return second_factor_unseal(check->sealing_key, &record, &seed) ||
               add_finding(check, "sealed", json_string(user->name));
}

static bool judge_binding(Check *check, const UserRecord *user) {
        switch (binding_check(&check->request.flow, user)) {
        case VERDICT_ACCOUNT_CHANGED:
                return add_finding(check, "stale", json_string(user->name));
        case VERDICT_ACCOUNT_MISSING:
        case VERDICT_DIRECTORY_DOWN:
                return add_finding(check, "missing", json_string(user->name));
        case VERDICT_FAULT:
                return false;
        default:
                return true;
        }
}

/* Page by page, so that the store is not being read while a directory is waited for. */
static bool check_pages(Check *check, Store *store) {
        char after[USER_NAME_MAX + 1] = "";

        do {
                check->n_users = 0;
                if (store_list_users(store, (Page){ .after = after, .limit = USERS_AT_ONCE }, take_user,
                                     check) != VERDICT_OK ||
                    !look_up_accounts(check))
                        return false;
                for (size_t i = 0; i < check->n_users; i++)
                        if (!judge_binding(check, &check->users[i]) ||
                            !judge_email(check, store, &check->users[i]) ||
                            !judge_second_factor(check, store, &check->users[i]) ||
                            !TEXT_COPY(check->users[i].name, after))
                                return false;
        } while (check->n_users == USERS_AT_ONCE);
        return true;
}

static bool check_users(const Paths *paths, Store *store, const SealingKey *sealing_key, json_t *findings) {
        const Context context = { .config = &(Config){},
                                  .account_cache = account_cache_new(),
                                  .marks_folder = paths->marks };
        _cleanup_(freep) Check *check = calloc(1, sizeof *check);
        _cleanup_(sd_event_unrefp) sd_event *event = NULL;
        bool done = false;

        if (check && context.account_cache && sd_event_new(&event) >= 0) {
                check->request.flow = (Flow){ &context, .accounts = &check->request.accounts };
                check->event = event;
                check->resolver = resolver_new(event, &context, on_answered, check);
                check->sealing_key = sealing_key;
                check->findings = findings;
                done = check->resolver && check_pages(check, store);
                resolver_free(check->resolver);
                account_answers_clear(&check->request.accounts);
        }
        account_cache_free(context.account_cache);
        return done;
}

bool offline_check(const Paths *paths) {
        json_auto_t *findings = json_pack("{s[] s[] s[] s[]}", "stale", "missing", "collisions", "sealed");
        _cleanup_(key_list_clear) KeyList keys = {};
        usec_t latest;

        if (!become_owner_of(paths->state))
                return false;

        _cleanup_(store_closep) Store *store = store_open(paths->state, STORE_EXISTING);
        int r = key_file_read(paths->state, &keys);
        if (!store || (r < 0 && r != -ENOENT) || store_check_integrity(store) != VERDICT_OK ||
            store_latest_wall(store, &latest) != VERDICT_OK ||
            !check_users(paths, store, &keys.sealing, findings))
                return false;

        json_t *behind = json_integer((latest - clock_now(&(Instant){}).wall) / SECOND);
        return json_object_set_new(findings, "clock_behind", behind) == 0 &&
               json_dumpf(findings, stdout, JSON_COMPACT) == 0;
}
