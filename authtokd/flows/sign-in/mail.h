#pragma once

/* A code's way by mail, in three flows. The caller waits only for the first, which does not look at the
 * store, so neither its answer nor its time can tell whose the address is. The mail queue runs the other two.
 */

#include "authtokd/flows/user/codes.h"

typedef struct Mail {
        MailRequest mail_request; /* Once it is written, with the address as the user has it. */
        Code code;
        char failure[512]; /* Why the last try failed. */
} Mail;

Verdict flow_request_mail(Flow *flow, Purpose purpose, const char *email);

/* Makes the code, if the address is of a user who may have one. */
Verdict flow_prepare_mail(Flow *flow, Mail *mail);

/* VERDICT_RELAY_DELAYED asks for another try. */
Verdict flow_send_mail(Flow *flow, Mail *mail);

/* For a flow that succeeds whether or not there is mail. */
void mail_request_if_possible(Flow *flow, Purpose purpose, const UserRecord *user);
