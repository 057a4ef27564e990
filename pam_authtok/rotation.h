#pragma once

/* A refresh token on its way through the stages of a login. It is spent only once its owner has the
 * successor, and the login gets no session until it is. Each of these returns a PAM status. */

#include "pam_authtok/options.h"

/* auth: keeps the answer that was accepted, or for NULL forgets an earlier one. */
int rotation_begin(pam_handle_t *pamh, const Options *options, const char *answer);

/* account, which only those reach who passed the whole auth stack: gets the successor and hands it over. */
int rotation_hand_over(pam_handle_t *pamh, const Options *options);

/* setcred and session: spends the token, if that is still to be done. */
int rotation_finish(pam_handle_t *pamh, const Options *options);
