#pragma once

#include "authtok/command.h"

/* Says what a revocation did, for every command that makes one. */
Status revocation_report(const Invocation *invocation, const json_t *revocation);
bool revocation_did_anything(const json_t *revocation);
