#pragma once

/* The methods around codes and providers. */

#include "authtokd/doors/bus/method.h"

MethodHandler method_request_reset, method_request_reset_with_options, method_reset_password,
        method_make_reset_code, method_request_verification, method_verify_email;
MethodHandler method_list_providers, method_begin_provider_login, method_finish_provider_login;
