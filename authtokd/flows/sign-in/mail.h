#pragma once

/* A code's way by mail, in three flows. The caller waits only for the first, which does not look at the
 * store, so neither its answer nor its time can tell whose the address is. The postman runs the other two. */

#include "authtokd/flows/user/codes.h"

typedef struct Letter {
        Order order; /* Once it is written, with the address as the user has it. */
        Code code;
        char failure[512]; /* Why the last try failed. */
} Letter;

Verdict flow_order_letter(Flow *flow, Purpose purpose, const char *email);

/* Makes the code, if the address is of a user who may have one. */
Verdict flow_write_letter(Flow *flow, Letter *letter);

/* VERDICT_RELAY_DELAYED asks for another try. */
Verdict flow_post_letter(Flow *flow, Letter *letter);

/* For a flow that succeeds whether or not there is mail. */
void letter_order_if_possible(Flow *flow, Purpose purpose, const UserRecord *user);
