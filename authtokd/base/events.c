#include "authtokd/base/events.h"

#include "common/util/macros.h"

/* monitoring/authtok.catalog explains each. */
#define MESSAGE_REUSE "bc0968358a5b4686b636510af7b7574c"
#define MESSAGE_LOCKOUT "8dc486305c42414e999cacaab306fd61"
#define MESSAGE_FLOOD "65f4782216434220a172ad8b551dd849"
#define MESSAGE_REFUSED "a7ebb4b8c30c4e479f3253c3010221b1"
#define MESSAGE_REVOKED "6a96c33cd30b4f8fa58751a15b486f15"
#define MESSAGE_NOT_CLOSED "227e940ca8834a889c9e87c4834f2088"
#define MESSAGE_GRANTED "637c1277b17e418585cfddb040debc09"
#define MESSAGE_ADMINISTERED "49aca089ddde4fd28523f0a88f767ac1"

static const struct {
        const char *name;
        const char *success_id; /* NULL if a success has no bearing on security. */
} table[N_EVENTS] = {
        [EVENT_NONE] = { "" },
        [EVENT_AUTHENTICATE] = { "authenticate", MESSAGE_GRANTED },
        [EVENT_CONFIRM] = { "confirm" },
        [EVENT_ROTATE] = { "rotate", MESSAGE_GRANTED },
        [EVENT_REFUND] = { "refund" },
        [EVENT_INVITE] = { "invite" },
        [EVENT_SIGN_IN] = { "login", MESSAGE_GRANTED },
        [EVENT_REFRESH] = { "refresh", MESSAGE_GRANTED },
        [EVENT_VERIFY] = { "verify" },
        [EVENT_IDENTIFY] = { "identify" },
        [EVENT_SIGN_OUT] = { "logout", MESSAGE_REVOKED },
        [EVENT_REGISTER] = { "register", MESSAGE_ADMINISTERED },
        [EVENT_CHANGE_PASSWORD] = { "change-password", MESSAGE_REVOKED },
        [EVENT_CHANGE_EMAIL] = { "change-email", MESSAGE_ADMINISTERED },
        [EVENT_BEGIN_TOTP] = { "begin-totp" },
        [EVENT_ENABLE_TOTP] = { "enable-totp", MESSAGE_ADMINISTERED },
        [EVENT_DISABLE_TOTP] = { "disable-totp", MESSAGE_ADMINISTERED },
        [EVENT_RECOVERY_CODE] = { "recovery-code", MESSAGE_GRANTED },
        [EVENT_REQUEST_RESET] = { "request-reset" },
        [EVENT_REQUEST_VERIFICATION] = { "request-verification" },
        [EVENT_MAIL] = { "mail" },
        [EVENT_RESET_CODE] = { "reset-code", MESSAGE_ADMINISTERED },
        [EVENT_RESET_PASSWORD] = { "reset-password", MESSAGE_REVOKED },
        [EVENT_VERIFY_EMAIL] = { "verify-email" },
        [EVENT_LINK] = { "link", MESSAGE_ADMINISTERED },
        [EVENT_UNLINK] = { "unlink", MESSAGE_ADMINISTERED },
        [EVENT_IMPORT] = { "import", MESSAGE_ADMINISTERED },
        [EVENT_ISSUE] = { "issue", MESSAGE_GRANTED },
        [EVENT_REVOKE] = { "revoke", MESSAGE_REVOKED },
        [EVENT_EVICT] = { "evict", MESSAGE_REVOKED },
        [EVENT_CLOSE_LOGIN] = { "close-login" },
        [EVENT_DROP_SUDO_TICKETS] = { "drop-sudo-tickets" },
        [EVENT_DROP_POLKIT] = { "drop-polkit" },
        [EVENT_TERMINATE_USER] = { "terminate-user" },
        [EVENT_OPEN_GUEST] = { "open-guest" },
        [EVENT_CLOSE_GUEST] = { "close-guest" },
        [EVENT_REMOVE_GUEST] = { "remove-guest" },
        [EVENT_REMOVE_ARCHIVE] = { "remove-archive" },
        [EVENT_ADD_USER] = { "add-user", MESSAGE_ADMINISTERED },
        [EVENT_SET_USER] = { "set-user", MESSAGE_ADMINISTERED },
        [EVENT_ENABLE_USER] = { "enable-user", MESSAGE_ADMINISTERED },
        [EVENT_DISABLE_USER] = { "disable-user", MESSAGE_REVOKED },
        [EVENT_UNLOCK_USER] = { "unlock-user", MESSAGE_ADMINISTERED },
        [EVENT_REMOVE_USER] = { "remove-user", MESSAGE_REVOKED },
        [EVENT_ROTATE_KEYS] = { "rotate-keys", MESSAGE_ADMINISTERED },
        [EVENT_EXPLAIN] = { "explain" },
        [EVENT_RESTORE] = { "restore" },
        [EVENT_EMAIL_COLLISION] = { "email-collision" },
        [EVENT_FLOOD] = { "flood" },
};

const char *event_name(Event event) {
        return table[event].name;
}

const char *event_message_id(const char *name, Verdict verdict, bool locks_out) {
        if (verdict == VERDICT_TOKEN_REUSED)
                return MESSAGE_REUSE;
        if (verdict == VERDICT_NOT_CLOSED)
                return MESSAGE_NOT_CLOSED;
        if (verdict != VERDICT_OK)
                return locks_out                              ? MESSAGE_LOCKOUT
                       : streq(name, event_name(EVENT_FLOOD)) ? MESSAGE_FLOOD
                                                              : MESSAGE_REFUSED;

        FOREACH_ELEMENT(event, table)
                if (streq(event->name, name))
                        return event->success_id;
        return NULL;
}
