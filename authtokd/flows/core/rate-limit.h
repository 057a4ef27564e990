#pragma once

/* How often an origin, or a user, may try. Past a limit, a solved challenge buys one more try. */

#include "authtokd/flows/core/flow.h"

/* For a request with a good token or code. From here on it counts against their user, and not against its
 * origin, which an application's other users share. */
void rate_limit_by_user(Flow *flow, const UserRecord *user);

/* Counts the request, once however often its flow is run, or refuses it. */
Verdict rate_limit_charge(Flow *flow, Limit limit);

/* Refuses what rate_limit_charge() would, without counting. */
Verdict rate_limit_peek(Flow *flow, Limit limit);

/* For a try that succeeded, in the same run as its charge. */
void rate_limit_refund(Flow *flow, Limit limit);

/* For a flow that takes a token, which cannot be guessed: a good one always passes, and past the limit a
 * refusal becomes VERDICT_RATE_LIMITED. */
Verdict rate_limit_refusal(Flow *flow, Limit limit, Verdict verdict);

/* Counts against what is asked about, such as a mailbox, whoever asks. No challenge buys more. */
Verdict rate_limit_charge_subject(Flow *flow, Limit limit, const char *subject, const char *what);

/* Redeems a stamp ahead of a call that has no options to carry it. */
Verdict flow_pay_challenge(Flow *flow, const char *stamp);

/* Whether this caller's refusals come too fast to be recorded. */
bool rate_limit_is_flooding(const Flow *flow);

/* Counts a refusal, or a screen locker's success, that is about to be recorded. In a flood it empties the
 * record, or now and then makes it a notice of the flood. */
void rate_limit_record(const Flow *flow, Verdict verdict, AuditRecord *record);
