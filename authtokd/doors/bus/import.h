#pragma once

#include "authtokd/doors/bus/method.h"

MethodHandler method_begin_import, method_import_users, method_commit_import, method_cancel_import;
