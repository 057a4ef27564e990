#pragma once

/* A bus method: its arguments as a JSON array in, a flow, and one JSON value out. */

#include "authtokd/flows/core/networks.h"
#include "authtokd/flows/session/grant.h"
#include "common/util/json.h"

typedef Verdict MethodHandler(Flow *flow, const json_t *arguments, json_t **ret);

typedef struct Method {
        const char *name;
        const char *in, *out;  /* Signatures. */
        const char *arguments; /* Their names, in and then out, each ended by NUL. */
        MethodHandler *run;
        bool bulk;          /* It takes a page of rows, and is called once for each page. */
        bool has_own_limit; /* An Admin method that is not counted as a call unless its flow says so. */
} Method;

typedef struct Interface {
        const char *name;
        const Method *methods; /* Ends with one that has no name. */
} Interface;

extern const Interface auth_interface, admin_interface;

static inline const char *argument(const json_t *arguments, size_t index) {
        return json_string_value(json_array_get(arguments, index));
}

/* Hands over a result, for which NULL means that memory ran out. */
static inline Verdict result(json_t *value, json_t **ret) {
        *ret = value;
        return value ? VERDICT_OK : VERDICT_FAULT;
}

/* A set of words, which a caller may give as one string or as an array of them. */
typedef struct WordsOption {
        const char *words; /* NULL if it was not given. */
        char buffer[2048];
} WordsOption;

/* One of the destinations is set. It stays as it is unless the option is given. */
typedef struct Option {
        const char *name;
        const char **text;
        bool *flag;
        WordsOption *words;
        int64_t *number, min, max;
} Option;

/* Reads the last argument. An option that is not listed is refused: a misspelt demand must not pass. */
Verdict options_read(Flow *flow, const json_t *arguments, const Option *options);
Verdict options_read_object(Flow *flow, const json_t *object, const Option *options);
#define OPTIONS(...) ((const Option[]){ __VA_ARGS__, {} })
#define NO_OPTIONS ((const Option[]){ {} })

/* The Auth methods that have options take these two. */
// clang-format off
#define ORIGIN_OPTIONS(flow, address) { "address", .text = &(address) }, { "stamp", .text = &(flow)->caller.stamp }
// clang-format on

static inline Verdict forward(Flow *flow, const char *address) {
        return address ? flow_forward_address(flow, address) : VERDICT_OK;
}

/* For a method that has no other options. */
Verdict options_read_origin(Flow *flow, const json_t *arguments);

/* The options that open a session. Call session_options_of() once they are read. */
typedef struct SessionArguments {
        SessionOptions options;
        WordsOption scope, networks;
        bool confined;
} SessionArguments;

// clang-format off
#define SESSION_ARGUMENTS(o) \
        { "kind", .text = &(o).options.kind }, \
        { "scope", .words = &(o).scope }, \
        { "ttl", .number = &(o).options.ttl_seconds, 1, DURATION_MAX / SECOND }, \
        { "uses", .number = &(o).options.uses, 1, INT32_MAX }, \
        { "from", .words = &(o).networks }, \
        { "end_at_expiry", .flag = &(o).options.end_at_expiry }, \
        { "label", .text = &(o).options.label }

/* A sign-in has these too. Call sign_in_options_of() for them. */
#define SIGN_IN_ARGUMENTS(o) \
        SESSION_ARGUMENTS(o), \
        { "audience", .text = &(o).options.audience }, \
        { "confined", .flag = &(o).confined }, \
        { "totp", .text = &(o).options.code }
// clang-format on

static inline const SessionOptions *session_options_of(SessionArguments *options) {
        options->options.scope = options->scope.words;
        options->options.networks = options->networks.words;
        return &options->options;
}

static inline const SessionOptions *sign_in_options_of(SessionArguments *options, const json_t *arguments) {
        if (json_object_get(json_array_get(arguments, json_array_size(arguments) - 1), "confined"))
                options->options.confined = &options->confined;
        return session_options_of(options);
}

/* The methods that are in neither auth.c nor admin.c. */

/* guests.c */
MethodHandler method_list_archives, method_remove_archive;

/* import.c */
MethodHandler method_begin_import, method_import_users, method_commit_import, method_cancel_import;

/* own-user.c, for those by which a user changes their own. */
MethodHandler method_change_email, method_delete_user, method_begin_totp, method_confirm_totp,
        method_disable_totp;

/* relayed.c, for codes and providers. */
MethodHandler method_request_reset, method_request_reset_with_options, method_reset_password,
        method_make_reset_code, method_request_verification, method_verify_email;
MethodHandler method_list_providers, method_begin_provider_login, method_finish_provider_login;

/* status.c, for those that only report. */
MethodHandler method_get_status, method_get_metrics, method_explain_token;
