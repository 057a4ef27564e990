#pragma once

/* Calls of the Auth interface that take the code of a second factor. On a terminal the code is asked for, and
 * a wrong one may be corrected. Elsewhere it is the next line of standard input. */

#include "authtok/bus/client.h"

/* client_try(), or a function that does more around it. It is run once for each try. */
typedef Status (*Caller)(const char *method, const char *signature, json_t *arguments, const char *expected,
                         Refusal *ret_refusal, json_t **ret);

/* Makes the call, and if the daemon wants a code, again with the option "totp". Takes the arguments, of which
 * the last is the options. */
Status second_factor_call(Caller caller, const char *method, const char *signature, json_t *arguments,
                          json_t **ret);

/* For a method that takes a token, a code and options. The caller adds the token. */
Status second_factor_send(Caller caller, const char *method, const char *prompt, json_t **ret);

#define CODE_PROMPT "Code from your app, or a recovery code: "
