#include "authtokd/flows/admin/keys.h"

#include <errno.h>

#include "authtokd/base/log.h"

static Verdict read_policy(Flow *flow, HmacSecret *ret_secret, KeyPolicy *ret) {
        const Config *config = flow->context->config;

        *ret = (KeyPolicy){ algorithm_find(config->algorithm), ret_secret, .now = flow->now.wall / SECOND };
        const char *fault = ret->algorithm == &algorithm_hs256
                                    ? hmac_secret_read(config->hs256_secret_file, ret_secret)
                                    : NULL;
        if (!fault)
                return VERDICT_OK;

        log_error("Cannot use %s: %s", config->hs256_secret_file, fault);
        return flow_refuse(flow, VERDICT_FAULT, "cannot use %s: %s", config->hs256_secret_file, fault);
}

/* In a transaction, as all signing is, so that no token is signed between the count and the change. */
static Verdict update(Flow *flow, const KeyPolicy *policy) {
        usec_t last_expiry;

        TRY(store_last_access_expiry(flow->store, &last_expiry));
        last_expiry += flow->context->config->clock_skew + SECOND;

        int64_t retires_at = last_expiry > flow->now.steady ? clock_to_wall(&flow->now, last_expiry) / SECOND
                                                            : policy->now;
        int r = keyring_update(flow->context->keyring, policy, retires_at);
        if (r == -ENOSPC)
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                   "too many old keys still have tokens: wait, or drop them");
        return r < 0 ? VERDICT_FAULT : VERDICT_OK;
}

Verdict flow_update_keys(Flow *flow) {
        _cleanup_(hmac_secret_wipe) HmacSecret secret;
        TRANSACTION(transaction);
        KeyPolicy policy;

        TRY(read_policy(flow, &secret, &policy));
        if (!keyring_needs_update(flow->context->keyring, &policy))
                return VERDICT_OK;
        TRY(flow_begin(flow, &transaction));
        return update(flow, &policy);
}

static Verdict note_old_secret(const Key *key, void *found) {
        *(bool *) found |= key->algorithm == &algorithm_hs256 && key->retires_at != 0;
        return VERDICT_OK;
}

/* Rotating to the same secret would replace nothing. But a new one is also taken up unasked, at a start or a
 * clean-up, and the one before it is then still to be dropped. */
static Verdict check_secret_is_new(Flow *flow, const KeyPolicy *policy) {
        bool has_old = false;

        if (policy->algorithm != &algorithm_hs256 ||
            !keyring_signs_with(flow->context->keyring, policy->secret))
                return VERDICT_OK;
        TRY(flow_list_keys(flow, note_old_secret, &has_old));
        if (has_old && policy->drop_old)
                return VERDICT_OK;
        return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "put the new secret in %s first",
                           flow->context->config->hs256_secret_file);
}

Verdict flow_rotate_keys(Flow *flow, bool drop_old) {
        _cleanup_(hmac_secret_wipe) HmacSecret secret;
        TRANSACTION(transaction);
        KeyPolicy policy;

        flow_audit(flow, EVENT_ROTATE_KEYS, NULL);
        TRY(flow_authorize(flow, ACTION_MANAGE_KEYS));
        TRY(flow_begin(flow, &transaction));
        TRY(read_policy(flow, &secret, &policy));
        policy.rotate = true;
        policy.drop_old = drop_old;
        TRY(check_secret_is_new(flow, &policy));
        TRY(update(flow, &policy));
        flow_audit_detail(flow, drop_old ? "the old keys are dropped"
                                         : "the old keys stay until their tokens expire");
        return flow_commit(flow, &transaction, VERDICT_OK);
}

Verdict flow_list_keys(Flow *flow, KeyVisitor *visit, void *userdata) {
        return keyring_list(flow->context->keyring, flow->now.wall / SECOND, visit, userdata);
}
