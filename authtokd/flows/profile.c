#include "authtokd/flows/profile.h"

#include <limits.h>
#include <locale.h>
#include <wchar.h>
#include <wctype.h>

#include "common/text.h"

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

/* Takes valid UTF-8. A character grows by at most half, so twice its size is always enough. */
static Verdict fold_case(const char *text, char *buffer) {
        locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t) 0);
        mbstate_t state = {};
        uint32_t c;

        if (!unicode)
                return VERDICT_FAULT;

        locale_t previous = uselocale(unicode);
        for (size_t length; (length = text_decode(text, &c)) > 0; text += length)
                buffer += wcrtomb(buffer, (wchar_t) towlower(c), &state);
        *buffer = 0;
        uselocale(previous);
        freelocale(unicode);
        return VERDICT_OK;
}

static bool is_address(const char *email) {
        const char *at = strchr(email, '@');

        return at && at > email && at[1] && !strchr(at + 1, '@') && !strpbrk(email, " <>()[],;:\\\"") &&
               text_is_printable(email);
}

Verdict profile_set_email(Flow *flow, UserRecord *user, const char *email) {
        const char *start = email + strspn(email, BLANKS);
        size_t length = strlen(start);

        while (length > 0 && strchr(BLANKS, start[length - 1]))
                length--;
        if (length > EMAIL_MAX)
                return flow_check_length(flow, "email", start, EMAIL_MAX);

        *(char *) mempcpy(user->email, start, length) = 0;
        if (length > 0 && !is_address(user->email))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                   "\"%s\" is not an email address, such as alice@example.org", user->email);
        return fold_case(user->email, user->email_key);
}

Verdict profile_add_roles(Flow *flow, UserRecord *user, const char *roles) {
        if (!WORDS_ADD_ALL(user->roles, roles))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                   "a role is " WORD_RULE "; all of them, %d bytes", ROLES_SIZE - 1);
        return VERDICT_OK;
}
