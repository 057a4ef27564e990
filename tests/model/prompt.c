/* Each stage takes a secret, and the circumstances of the login. */

#include "authtokd/flows/pam/rotate.h"
#include "common/util/text.h"
#include "tests/model/scene.h"

static Attempt attempt_of(Flow *flow, const json_t *arguments) {
        Attempt attempt = { .tty = "", .remote_host = "" };
        json_int_t expiry_day = -1;
        int can_hand_over = true;

        assert_int_equal(json_unpack(json_array_get(arguments, 1), "{ss ss s?s s?I s?b s?s !}", "user",
                                     &attempt.user, "service", &attempt.service, "address",
                                     &attempt.remote_host, "account_expiry", &expiry_day, "can_hand_over",
                                     &can_hand_over, "code", &attempt.code),
                         0);
        attempt.account_expiry_day = expiry_day;
        attempt.can_hand_over = can_hand_over;
        if (!isempty(attempt.remote_host))
                assert_int_equal(flow_forward_address(flow, attempt.remote_host), VERDICT_OK);
        return attempt;
}

static Verdict authenticate(Flow *flow, const json_t *arguments, json_t **ret) {
        Attempt attempt = attempt_of(flow, arguments);
        Admission admission;

        TRY(flow_authenticate(flow, &attempt, argument(arguments, 0), &admission));
        return result(json_pack("{ss}", "session_id", admission.session_id), ret);
}

static Verdict password(Flow *flow, const json_t *arguments, json_t **ret) {
        Attempt attempt = attempt_of(flow, arguments);

        return flow_authenticate_password(flow, &attempt, argument(arguments, 0));
}

static Verdict confirm(Flow *flow, const json_t *arguments, json_t **ret) {
        Attempt attempt = attempt_of(flow, arguments);

        return flow_confirm(flow, &attempt, argument(arguments, 0));
}

static Verdict offer(Flow *flow, const json_t *arguments, json_t **ret) {
        Attempt attempt = attempt_of(flow, arguments);
        Offer made;

        TRY(flow_offer(flow, &attempt, argument(arguments, 0), &made));
        return result(json_pack("{ss ss}", "token", made.successor.text, "digest", made.digest), ret);
}

static Verdict settle(Flow *flow, const json_t *arguments, json_t **ret) {
        Attempt attempt = attempt_of(flow, arguments);

        return flow_settle(flow, &attempt, argument(arguments, 0));
}

static const Method methods[] = {
        { "Authenticate", .run = authenticate },
        { "Password", .run = password },
        { "Confirm", .run = confirm },
        { "Offer", .run = offer },
        { "Settle", .run = settle },
        {},
};

const Interface prompt_interface = { ".Prompt", methods };
