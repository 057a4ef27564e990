#include "authtokd/flows/sign-in/enrol.h"

#include <limits.h>

#include "authtokd/flows/session/bearer.h"
#include "authtokd/flows/session/credential.h"
#include "authtokd/flows/sign-in/own-user.h"
#include "authtokd/flows/user/password.h"
#include "authtokd/flows/user/second-factor.h"
#include "common/protocol/url.h"
#include "common/util/text.h"

void enrolment_wipe(Enrolment *enrolment) {
        explicit_bzero(enrolment, sizeof *enrolment);
}

void recovery_codes_wipe(RecoveryCodes *codes) {
        explicit_bzero(codes, sizeof *codes);
}

/* Else the password alone would replace it. */
static Verdict refuse_if_on(Flow *flow, const UserRecord *user) {
        if (!user->has_totp)
                return VERDICT_OK;
        return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                           "the user has a second factor already: to replace it, disable it first");
}

/* Apps take the label's first colon for the end of the issuer, even if it is encoded. */
static Verdict choose_issuer(Flow *flow, const char *given, const SessionRecord *session,
                             char ret[AUDIENCE_SIZE]) {
        char host[HOST_NAME_MAX + 1] = "";

        TRY(flow_check_length(flow, "issuer", given, AUDIENCE_SIZE - 1));
        if (given && (isempty(given) || !text_is_printable(given)))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                   "an issuer cannot be empty, or hold control characters");

        (void) gethostname(host, sizeof host - 1);
        text_copy(given ?: isempty(session->audience) ? host : session->audience, ret, AUDIENCE_SIZE);
        for (char *colon; (colon = strchr(ret, ':'));)
                *colon = '-';
        return VERDICT_OK;
}

/* The Key URI format of Google Authenticator, which the other apps follow. Our parameters are its defaults,
 * and without them the QR code is smaller. */
static Verdict format_uri(const char *issuer, const char *name, Enrolment *ret) {
        char label[3 * AUDIENCE_SIZE] = "", account[3 * USER_NAME_MAX + 1] = "";

        if (!url_append_encoded(label, sizeof label, issuer) ||
            !url_append_encoded(account, sizeof account, name))
                return VERDICT_FAULT;
        snprintf(ret->uri, sizeof ret->uri, "otpauth://totp/%s:%s?secret=%s&issuer=%s", label, account,
                 ret->secret, label);
        return VERDICT_OK;
}

/* In a transaction, as every change of the keys is. The key is on disk before anything that it sealed. */
static Verdict store_new_seed(Flow *flow, const UserRecord *user, char ret_secret[TOTP_SEED_TEXT_SIZE]) {
        TotpRecord record = { .confirm_by = flow->now.steady + flow->context->config->code_lifetime };
        _cleanup_(sealing_key_wipe) SealingKey key = {};
        _cleanup_(totp_seed_wipe) TotpSeed seed;

        if (keyring_add_sealing_key(flow->context->keyring) < 0)
                return VERDICT_FAULT;
        keyring_get_sealing_key(flow->context->keyring, &key);

        totp_seed_generate(&seed);
        totp_seed_format(&seed, ret_secret);
        TEXT_COPY(user->id, record.user_id);
        return seal(&key, user->id, &seed, sizeof seed, record.seed) ? store_put_totp(flow->store, &record)
                                                                     : VERDICT_FAULT;
}

Verdict flow_begin_totp(Flow *flow, const char *access_token, const char *password, const char *issuer,
                        Enrolment *ret) {
        char shown_issuer[AUDIENCE_SIZE];
        TRANSACTION(transaction);
        Credential credential;

        TRY(bearer_admit(flow, EVENT_BEGIN_TOTP, access_token, &credential));
        TRY(choose_issuer(flow, issuer, &credential.session, shown_issuer));
        TRY(refuse_if_on(flow, &credential.user));
        /* With no code, this also refuses one that was turned on meanwhile. */
        TRY(owner_prove(flow, &(OwnerProof){ access_token, password }, &transaction, &credential));
        TRY(password_accept(flow, &credential.user));

        TRY(store_new_seed(flow, &credential.user, ret->secret));
        TRY(format_uri(shown_issuer, credential.user.name, ret));
        return flow_commit(flow, &transaction, VERDICT_OK);
}

static Verdict begin_with_code(Flow *flow, Event event, const char *access_token, const char *code,
                               Transaction *transaction, Credential *ret) {
        TRY(bearer_admit(flow, event, access_token, ret));
        if (isempty(code))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "the code is empty");
        TRY(flow_begin(flow, transaction));
        return credential_of_bearer(flow, access_token, ret);
}

static Verdict check_was_begun(Flow *flow, const UserRecord *user) {
        TotpRecord record;

        Verdict verdict = store_find_totp(flow->store, user->id, &record);
        if (verdict == VERDICT_UNKNOWN_CODE ||
            (verdict == VERDICT_OK && record.confirm_by <= flow->now.steady))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                   "no second factor was begun in the last %s: start again",
                                   duration_words(flow->context->config->code_lifetime).text);
        return verdict;
}

static Verdict make_recovery_codes(Flow *flow, const UserRecord *user, RecoveryCodes *ret) {
        FOREACH_ELEMENT(code, ret->codes) {
                code_generate(code);
                Digest digest = digest_of(code->text);
                TRY(store_add_recovery_code(flow->store, user->id, &digest));
        }
        return VERDICT_OK;
}

Verdict flow_confirm_totp(Flow *flow, const char *access_token, const char *code, RecoveryCodes *ret) {
        TRANSACTION(transaction);
        Credential credential;

        TRY(begin_with_code(flow, EVENT_ENABLE_TOTP, access_token, code, &transaction, &credential));
        TRY(refuse_if_on(flow, &credential.user));
        TRY(check_was_begun(flow, &credential.user));
        TRY(second_factor_prove_first(flow, &credential.user, code, &transaction));

        credential.user.has_totp = credential.session.second_factor = true;
        TRY(store_update_user(flow->store, &credential.user));
        TRY(store_update_session(flow->store, &credential.session));
        TRY(make_recovery_codes(flow, &credential.user, ret));
        return flow_commit(flow, &transaction, VERDICT_OK);
}

Verdict flow_disable_totp(Flow *flow, const char *access_token, const char *code, UserRecord *ret) {
        TRANSACTION(transaction);
        Credential credential;

        TRY(begin_with_code(flow, EVENT_DISABLE_TOTP, access_token, code, &transaction, &credential));
        *ret = credential.user;
        if (!ret->has_totp)
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "the user has no second factor");
        /* Whoever was only issued a token gets no guesses. */
        if (!credential.session.signed_in && !credential.session.second_factor)
                return flow_refuse(flow, VERDICT_NOT_AUTHORIZED,
                                   "a token that was issued cannot remove a second factor: sign in first");
        TRY(second_factor_prove(flow, ret, code, &transaction));
        TRY(second_factor_remove(flow, ret));
        TRY(store_update_user(flow->store, ret));
        return flow_commit(flow, &transaction, VERDICT_OK);
}
