#pragma once

/* Every command, and the steps that several share. */

#include "authtok/cli/command.h"
#include "authtok/cli/output.h"

extern const Command command_issue, command_verify, command_sessions, command_revoke, command_audit;
extern const Command command_user_add, command_user_list, command_user_show, command_user_set,
        command_user_disable, command_user_enable, command_user_unlock, command_user_remove,
        command_user_reset, command_user_import;
extern const Command command_register, command_login, command_token, command_refresh, command_whoami,
        command_passwd, command_reset, command_verify_email, command_logout, command_ssh;
extern const Command command_totp_enable, command_totp_confirm, command_totp_disable, command_change_email,
        command_unregister;
extern const Command command_archive_list, command_archive_remove;
extern const Command command_keys_list, command_keys_rotate, command_keys_jwks;
extern const Command command_status, command_metrics, command_doctor, command_backup, command_restore;

#define ASKPASS_NAME "authtok-askpass"

/* Answers "sudo -A" with an access token from the saved sign-in. */
Status askpass_run(void);

/* How one user is shown. */
Status print_user(const Invocation *invocation, json_t *user);

/* Passes on the status of a call that shuts somebody out. If the daemon could not do it, says what else does.
 */
Status revocation_check(Status status);

/* Says what a revocation did, for every command that makes one. */
Status revocation_report(const Invocation *invocation, const json_t *revocation);
Status removal_report(const Invocation *invocation, const json_t *revocation);
bool revocation_did_anything(const json_t *revocation);
