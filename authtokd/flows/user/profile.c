#include "authtokd/flows/user/profile.h"

#include "common/util/text.h"

#define BLANKS " \t\r\n"

Verdict profile_new(Flow *flow, const char *name, UserRecord *ret) {
        TRY(flow_check_length(flow, "name", name, USER_NAME_MAX));
        if (isempty(name) || !text_is_printable(name) || name[0] == ' ' || name[strlen(name) - 1] == ' ')
                return flow_refuse(
                        flow, VERDICT_INVALID_ARGUMENT,
                        "a name cannot be empty, hold control characters, or start or end with a space");

        *ret = (UserRecord){ .uid = NOT_BOUND, .created_at = flow->now.wall };
        uuid_new(flow->now.wall, ret->id);
        TEXT_COPY(name, ret->name);
        return VERDICT_OK;
}

Verdict profile_set_email(Flow *flow, UserRecord *user, const char *email) {
        const char *start = email + strspn(email, BLANKS);
        size_t length = strlen(start);
        char key[EMAIL_KEY_SIZE], key_before[EMAIL_KEY_SIZE];

        while (length > 0 && strchr(BLANKS, start[length - 1]))
                length--;
        if (length > EMAIL_MAX)
                return flow_check_length(flow, "email", start, EMAIL_MAX);

        if (!email_key_make(user->email, key_before))
                return VERDICT_FAULT;

        *(char *) mempcpy(user->email, start, length) = 0;
        if (length > 0 && !text_is_address(user->email))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                   "\"%s\" is not an email address, such as alice@example.org", user->email);
        if (!email_key_make(user->email, key))
                return VERDICT_FAULT;

        if (!streq(key, key_before))
                user->email_verified = user->email_vouched = false;
        TEXT_COPY(key, user->email_key);
        return VERDICT_OK;
}

Verdict profile_require_email(Flow *flow, UserRecord *user, const char *email) {
        TRY(profile_set_email(flow, user, email));
        return isempty(user->email) ? flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "the email is empty")
                                    : VERDICT_OK;
}

Verdict profile_add_roles(Flow *flow, UserRecord *user, const char *roles) {
        if (!WORDS_ADD_ALL(user->roles, roles))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                   "a role is " WORD_RULE "; all of them, %d bytes", ROLES_SIZE - 1);
        return VERDICT_OK;
}

bool roles_permit(const Config *config, const char *roles, const char *permission) {
        FOREACH_WORD(role, roles)
                if (words_contain(strempty(groups_find(&config->roles, role.text)), permission))
                        return true;
        return false;
}

json_t *roles_permissions(const Config *config, const char *roles) {
        json_auto_t *seen = json_object(), *permissions = json_array();

        FOREACH_WORD(role, roles)
                FOREACH_WORD(permission, strempty(groups_find(&config->roles, role.text)))
                        if (!json_object_get(seen, permission.text) &&
                            (json_object_set_new(seen, permission.text, json_true()) < 0 ||
                             json_array_append_new(permissions, json_string(permission.text)) < 0))
                                return NULL;
        return TAKE(permissions);
}
