#include "authtok/bus/second-factor.h"

#include "authtok/cli/input.h"

/* Wrong codes count toward the lockout, which one command should not reach by itself. */
#define TRIES_MAX 3

typedef struct CodeCall {
        Caller caller;
        const char *method, *signature;
        json_t *arguments;
        json_t *options; /* Where the code goes. NULL: in place of the first argument. */
} CodeCall;

static Status read_code(const CodeCall *call, const char *prompt) {
        SECRET(code);

        TRY(input_code(prompt, &code));
        if (isempty(code.text))
                return fail(STATUS_REFUSED, "this takes a code from your authenticator app%s",
                            isatty(STDIN_FILENO) ? ", and none was given"
                                                 : ": give it as the next line of standard input");

        int r = call->options ? json_object_set_new(call->options, "totp", json_string(code.text))
                              : json_array_set_new(call->arguments, 0, json_string(code.text));
        return r < 0 ? fail(STATUS_REFUSED, "out of memory") : STATUS_DONE;
}

static Status try_codes(const CodeCall *call, const char *prompt, json_t **ret) {
        Refusal refusal;

        for (int tries = isatty(STDIN_FILENO) ? TRIES_MAX : 1;; tries--) {
                TRY(read_code(call, prompt));
                TRY(call->caller(call->method, call->signature, json_incref(call->arguments),
                                 tries > 1 ? "InvalidCredentials" : "", &refusal, ret));
                if (isempty(refusal.name))
                        return STATUS_DONE;
                notice("%s", refusal.message);
        }
}

Status second_factor_call(Caller caller, const char *method, const char *signature, json_t *arguments,
                          json_t **ret) {
        json_auto_t *owned = arguments;
        Refusal refusal;

        TRY(caller(method, signature, json_incref(owned), "SecondFactorRequired", &refusal, ret));
        if (isempty(refusal.name))
                return STATUS_DONE;

        json_t *options = json_array_get(owned, json_array_size(owned) - 1);
        return try_codes(&(CodeCall){ caller, method, signature, owned, options }, CODE_PROMPT, ret);
}

Status second_factor_send(Caller caller, const char *method, const char *prompt, json_t **ret) {
        json_auto_t *arguments = json_pack("[s{}]", "");

        return try_codes(&(CodeCall){ caller, method, "ssa{sv}", arguments }, prompt, ret);
}
