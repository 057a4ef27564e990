#pragma once

#include "authtok/command.h"

extern const Command command_issue, command_verify, command_sessions, command_revoke, command_audit;
extern const Command command_user_add, command_user_list, command_user_show, command_user_disable,
        command_user_enable, command_user_remove;
