#pragma once

/* The ways by which a successor reaches whoever is logging in, and nobody else. */

#include <security/pam_modules.h>
#include <stdbool.h>

bool host_is_sshd(pam_handle_t *pamh);
bool can_hand_over(pam_handle_t *pamh);

/* On a terminal it has arrived when this returns. sshd only sends it once authentication is over. */
bool hand_over(pam_handle_t *pamh, const char *successor);
