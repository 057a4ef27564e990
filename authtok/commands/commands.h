#pragma once

#include "authtok/cli/command.h"

extern const Command command_issue, command_verify, command_sessions, command_revoke, command_audit;
extern const Command command_user_add, command_user_list, command_user_show, command_user_set,
        command_user_disable, command_user_enable, command_user_unlock, command_user_remove,
        command_user_reset, command_user_import;
extern const Command command_register, command_login, command_token, command_refresh, command_whoami,
        command_passwd, command_reset, command_verify_email, command_logout, command_ssh;
extern const Command command_keys_list, command_keys_rotate, command_keys_jwks;
extern const Command command_status, command_metrics, command_doctor, command_backup, command_restore;
