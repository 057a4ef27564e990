#include "authtokd/flows/user/codes.h"

#include "common/util/text.h"

#define PREFIX "atk-"

void code_wipe(Code *code) {
        explicit_bzero(code, sizeof *code);
}

void code_generate(Code *ret) {
        _cleanup_(token_wipe) Token token;

        secret_new_login_token(&token);
        TEXT_COPY(token.text + strlen(PREFIX), ret->text);
}

bool code_parse(const char *typed, Digest *ret) {
        _cleanup_(token_wipe) Token spelt, token;

        if ((size_t) snprintf(spelt.text, sizeof spelt.text, PREFIX "%s", typed) >= sizeof spelt.text ||
            token_parse(spelt.text, &token) != TOKEN_LOGIN)
                return false;
        *ret = digest_of(token.text + strlen(PREFIX));
        return true;
}

Verdict code_make(Flow *flow, const UserRecord *user, Purpose purpose, bool mailed, Code *ret) {
        code_generate(ret);

        CodeRecord record = { digest_of(ret->text), .purpose = purpose, .mailed = mailed,
                              .expires_at = flow->now.steady + flow->context->config->code_lifetime };
        TEXT_COPY(user->id, record.user_id);
        /* Anybody can ask for mail, and must not undo what an administrator gave out. */
        if (!mailed)
                TRY(store_remove_codes(flow->store, user->id, purpose));
        return store_put_code(flow->store, &record);
}

Verdict code_find(Flow *flow, const char *typed, Purpose purpose, CodeRecord *ret, UserRecord *ret_user) {
        Digest digest;

        TRY(flow_check_length(flow, "code", typed, TOKEN_MAX - strlen(PREFIX)));
        if (!code_parse(typed, &digest))
                return flow_refuse(flow, VERDICT_UNKNOWN_CODE,
                                   "that is not a code, or it is mistyped or cut short");
        TRY(store_find_code(flow->store, &digest, ret, ret_user));
        flow_audit_user(flow, ret_user->name);
        if (ret->purpose != purpose)
                return VERDICT_UNKNOWN_CODE;
        return ret->expires_at > flow->now.steady ? VERDICT_OK : VERDICT_CODE_EXPIRED;
}
