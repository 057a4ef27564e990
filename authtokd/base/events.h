#pragma once

/* What an entry of the audit trail can be about. authtokd(8) describes each event. */

#include "authtokd/base/verdict.h"

typedef enum Event {
        EVENT_NONE, /* Nothing is recorded. */
        EVENT_AUTHENTICATE,
        EVENT_CONFIRM,
        EVENT_ROTATE,
        EVENT_REFUND,
        EVENT_INVITE,
        EVENT_SIGN_IN,
        EVENT_REFRESH,
        EVENT_VERIFY,
        EVENT_IDENTIFY,
        EVENT_SIGN_OUT,
        EVENT_REGISTER,
        EVENT_CHANGE_PASSWORD,
        EVENT_CHANGE_EMAIL,
        EVENT_BEGIN_TOTP,
        EVENT_ENABLE_TOTP,
        EVENT_DISABLE_TOTP,
        EVENT_RECOVERY_CODE,
        EVENT_REQUEST_RESET,
        EVENT_REQUEST_VERIFICATION,
        EVENT_MAIL,
        EVENT_RESET_CODE,
        EVENT_RESET_PASSWORD,
        EVENT_VERIFY_EMAIL,
        EVENT_LINK,
        EVENT_UNLINK,
        EVENT_IMPORT,
        EVENT_ISSUE,
        EVENT_REVOKE,
        EVENT_EVICT,
        EVENT_CLOSE_LOGIN,
        EVENT_DROP_SUDO_TICKETS,
        EVENT_DROP_POLKIT,
        EVENT_TERMINATE_USER,
        EVENT_OPEN_GUEST,
        EVENT_CLOSE_GUEST,
        EVENT_REMOVE_GUEST,
        EVENT_REMOVE_ARCHIVE,
        EVENT_ADD_USER,
        EVENT_SET_USER,
        EVENT_ENABLE_USER,
        EVENT_DISABLE_USER,
        EVENT_UNLOCK_USER,
        EVENT_REMOVE_USER,
        EVENT_ROTATE_KEYS,
        EVENT_EXPLAIN,
        EVENT_RESTORE,
        EVENT_EMAIL_COLLISION,
        EVENT_FLOOD,
        N_EVENTS,
} Event;

/* As the store and the journal have it. */
const char *event_name(Event event);

/* The journal's MESSAGE_ID for an entry, or NULL. */
const char *event_message_id(const char *name, Verdict verdict, bool locks_out);
