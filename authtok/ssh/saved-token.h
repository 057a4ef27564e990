#pragma once

/* The token that is saved for one destination.
 *
 * A successor is on disk before its digest is sent, and the token before it is dropped only once ssh is in.
 * So whenever the line drops, the file holds the token that the server takes to be the current one: see
 * common/token/rotation-answer.h. One ssh at a time has the turn, from its prompt until it is in or has
 * ended. */

#include "authtok/cli/input.h"
#include "common/token/token.h"

Status saved_token_set(const char *destination, const Token *token);
Status saved_token_forget(const char *destination);
bool saved_token_exists(const char *destination);

/* In these, ssh is the name of its process. */

/* Waits for the turn. Each method gets the same answer once; asked again, it gives an empty one. */
Status saved_token_answer(const char *destination, const char *ssh, const char *method, Secret *ret);

/* A person was asked something after the token was sent, so it may not be the token that lets ssh in. */
Status saved_token_doubt(const char *destination, const char *ssh);

/* ssh is in. Ends its turn, if it had one. */
Status saved_token_confirm(const char *destination, const char *ssh);
