#include "authtokd/flows/admin/import.h"

#include <inttypes.h>
#include <sodium.h>

#include "authtokd/crypto/imported-hash.h"
#include "authtokd/flows/core/rate-limit.h"
#include "authtokd/flows/user/binding.h"
#include "authtokd/flows/user/profile.h"
#include "common/util/text.h"

#define IDLE_MAX (10 * MINUTE)

static Verdict save(Flow *flow, Transaction *transaction, ImportRecord *import, usec_t expires_at) {
        import->expires_at = expires_at;
        TRY(store_put_import(flow->store, import));
        flow_audit(flow, EVENT_NONE, NULL);
        return flow_commit(flow, transaction, VERDICT_OK);
}

Verdict flow_begin_import(Flow *flow, int64_t *ret_id) {
        ImportRecord import = { .uid = flow->caller.uid };
        TRANSACTION(transaction);

        flow_audit(flow, EVENT_IMPORT, NULL);
        TRY(flow_authorize(flow, ACTION_MANAGE_USERS));
        TRY(flow_begin(flow, &transaction));

        randombytes_buf(&import.id, sizeof import.id);
        *ret_id = import.id = (import.id & INT64_MAX) | 1;
        return save(flow, &transaction, &import, flow->now.steady + IDLE_MAX);
}

static Verdict find_own(Flow *flow, int64_t id, ImportRecord *ret) {
        TRY(store_find_import(flow->store, id, ret));
        return ret->uid == flow->caller.uid && ret->expires_at > flow->now.steady ? VERDICT_OK
                                                                                  : VERDICT_IMPORT_ENDED;
}

static Verdict resume(Flow *flow, int64_t id, ImportRecord *ret) {
        flow_audit(flow, EVENT_IMPORT, NULL);
        return rate_limit_refusal(flow, LIMIT_CALLS, find_own(flow, id, ret));
}

static Verdict draft_user(Flow *flow, const ImportBatch *batch, const ImportRow *row, UserRecord *ret) {
        UserRecord addressed = {};
        HashFault fault;

        TRY(profile_set_email(flow, &addressed, strempty(row->email)));
        if (isempty(row->name) && isempty(addressed.email))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "there is neither a name nor an email");
        TRY(profile_new(flow, isempty(row->name) ? addressed.email : row->name, ret));
        TRY(profile_set_email(flow, ret, addressed.email));
        TRY(profile_add_roles(flow, ret, strempty(row->roles)));
        if (!isempty(row->hash) && !imported_hash_read(row->hash, ret->password_hash, &fault))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "%s", fault.text);

        ret->disabled = row->disabled;
        ret->email_vouched = !isempty(ret->email);
        ret->email_verified = ret->email_vouched && row->email_verified;
        ret->import_id = batch->id;
        return batch->bind ? binding_make(flow, ret) : VERDICT_OK;
}

static bool same_words(const char *a, const char *b) {
        FOREACH_WORD(word, a)
                if (!words_contain(b, word.text))
                        return false;
        return strlen(a) == strlen(b);
}

/* An imported hash is replaced at the first login, and that is no difference. */
static const char *difference(const UserRecord *existing, const UserRecord *draft) {
        if (!isempty(draft->email) && !streq(existing->email_key, draft->email_key))
                return "another email";
        if (!isempty(draft->roles) && !same_words(existing->roles, draft->roles))
                return "other roles";
        if (!isempty(draft->password_hash) && !streq(existing->password_hash, draft->password_hash) &&
            (existing->import_id == 0 || isempty(existing->password_hash)))
                return isempty(existing->password_hash) ? "no password" : "another password";
        if (draft->uid != NOT_BOUND && existing->uid != draft->uid)
                return "no binding to that Unix account";
        return existing->unvouched ? "a name that they chose themselves" : NULL;
}

static Verdict meet_existing(Flow *flow, const ImportBatch *batch, const UserRecord *existing,
                             const UserRecord *draft, ImportRow *row) {
        const char *what = difference(existing, draft);

        row->still_enabled = draft->disabled && !existing->disabled;
        row->outcome = what || row->still_enabled ? ROW_SKIPPED : ROW_UNCHANGED;
        if (row->outcome == ROW_UNCHANGED || batch->skip_existing)
                return VERDICT_OK;
        if (row->still_enabled)
                return flow_refuse(
                        flow, VERDICT_NAME_TAKEN,
                        "user \"%s\" exists already and is enabled, but this line marks them as disabled: run \"authtok user disable\", or drop the line",
                        draft->name);
        return flow_refuse(flow, VERDICT_NAME_TAKEN,
                           "user \"%s\" exists already, with %s: drop the line, or use --skip-existing",
                           draft->name, what);
}

static Verdict add_user(Flow *flow, const ImportBatch *batch, const UserRecord *draft, ImportRow *row) {
        UserRecord existing;

        Verdict verdict = store_find_user(flow->store, draft->name, &existing);
        if (verdict == VERDICT_OK)
                return meet_existing(flow, batch, &existing, draft, row);
        if (verdict == VERDICT_USER_NOT_FOUND)
                verdict = store_add_user(flow->store, draft);

        if (verdict == VERDICT_NAME_TAKEN)
                return flow_refuse(flow, verdict, "the name \"%s\" is on an earlier line too", draft->name);
        if (verdict == VERDICT_EMAIL_TAKEN)
                return flow_refuse(flow, verdict,
                                   "the email \"%s\" is another user's, or on an earlier line too",
                                   draft->email);
        return verdict;
}

/* A refusal is the row's fault, and the batch goes on. */
static Verdict charge_to(Flow *flow, ImportRow *row, Verdict verdict) {
        if (!verdict_is_refusal(verdict))
                return verdict;
        row->outcome = ROW_FAULTY;
        TEXT_COPY(flow->report.message, row->fault);
        flow->report.message[0] = 0;
        return VERDICT_OK;
}

/* Asks for all the rows' accounts before it is run again. */
static Verdict draft_users(Flow *flow, const ImportBatch *batch, UserRecord *drafts) {
        Verdict outcome = VERDICT_OK;

        for (size_t i = 0; i < batch->n_rows; i++) {
                Verdict verdict = draft_user(flow, batch, &batch->rows[i], &drafts[i]);

                if (verdict == VERDICT_NEEDS_ACCOUNT)
                        outcome = verdict;
                else
                        TRY(charge_to(flow, &batch->rows[i], verdict));
        }
        return outcome;
}

Verdict flow_import_batch(Flow *flow, const ImportBatch *batch) {
        _cleanup_(freep) UserRecord *drafts = NULL;
        TRANSACTION(transaction);
        ImportRecord import;

        TRY(resume(flow, batch->id, &import));
        /* Checking the rows takes a while, so it is not for the writer, and comes before the transaction. */
        if (flow->worker == WORKER_LOOP)
                return VERDICT_NEEDS_READER;
        drafts = calloc(batch->n_rows + 1, sizeof *drafts);
        if (!drafts)
                return VERDICT_FAULT;
        TRY(draft_users(flow, batch, drafts));

        TRY(flow_begin(flow, &transaction));
        TRY(find_own(flow, batch->id, &import));
        for (size_t i = 0; i < batch->n_rows; i++) {
                ImportRow *row = &batch->rows[i];

                if (row->outcome != ROW_FAULTY)
                        TRY(charge_to(flow, row, add_user(flow, batch, &drafts[i], row)));
                import.faulty |= row->outcome == ROW_FAULTY;
        }
        return save(flow, &transaction, &import, flow->now.steady + IDLE_MAX);
}

static Verdict begin_ending(Flow *flow, int64_t id, Transaction *transaction, ImportRecord *ret) {
        TRY(resume(flow, id, ret));
        TRY(flow_begin(flow, transaction));
        return find_own(flow, id, ret);
}

Verdict flow_commit_import(Flow *flow, int64_t id, int64_t *ret_added) {
        TRANSACTION(transaction);
        ImportRecord import;

        TRY(begin_ending(flow, id, &transaction, &import));
        if (import.faulty)
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                   "the import has faulty rows, and can only be cancelled");
        TRY(store_finish_import(flow->store, id, ret_added));
        flow_audit_detail(flow, "users added: %" PRIi64, *ret_added);
        return flow_commit(flow, &transaction, VERDICT_OK);
}

Verdict flow_cancel_import(Flow *flow, int64_t id) {
        TRANSACTION(transaction);
        ImportRecord import;

        TRY(begin_ending(flow, id, &transaction, &import));
        TRY(flow_add_effect(flow, &(Effect){ EFFECT_IMPORT_CANCELLED }));
        return save(flow, &transaction, &import, 0);
}
