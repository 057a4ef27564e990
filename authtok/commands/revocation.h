#pragma once

#include "authtok/cli/command.h"

/* Passes on the status of a call that shuts somebody out. If the daemon could not do it, says what else does.
 */
Status revocation_check(Status status);

/* Says what a revocation did, for every command that makes one. */
Status revocation_report(const Invocation *invocation, const json_t *revocation);
bool revocation_did_anything(const json_t *revocation);
