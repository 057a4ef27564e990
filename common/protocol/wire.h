#pragma once

/* The format of the PAM socket. A connection carries one request and one reply, each one packet, and after
 * WIRE_PENDING or WIRE_CODE_WANTED the next:
 *
 *         'A' 'T' version type count field...
 *
 * A field is a string that ends in NUL. A reader ignores fields that it does not know and takes missing
 * ones as empty. A locker keeps its module loaded across an upgrade, so types and fields may be added
 * but never changed. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/util/bounds.h"

#define WIRE_SOCKET_PATH "/run/authtok/pam.sock"
#define WIRE_PACKET_MAX (TOKEN_MAX + 2048)
#define WIRE_FIELDS_MAX 12

typedef enum WireType {
        WIRE_AUTHENTICATE = 1, /* Does this secret admit this user? */
        WIRE_CONFIRM = 2,      /* Does the session that admitted them still stand? */
        WIRE_PASSWORD = 3,     /* Is this the user's authtok password? It opens no session. */
        WIRE_OFFER = 4,        /* Make a successor for this refresh token, and spend nothing yet. */
        WIRE_SETTLE = 5,       /* Its owner has the successor: spend the token. */
        WIRE_OPEN = 6,         /* As WIRE_CONFIRM, and the sender now hosts that login. */
        WIRE_CLOSE = 7,        /* The sender is about to leave its logind session behind. */
        WIRE_PROVIDER = 8,     /* Has this user signed in at this provider? To hang up is to give up. */
        WIRE_GIVE_UP = 9,      /* A rotation has failed for this reason, which is for the audit trail. */

        WIRE_ACCEPTED = 128,
        WIRE_REFUSED = 129,
        WIRE_UNAVAILABLE = 130,
        WIRE_WORKING = 131, /* The daemon is not frozen: its reply is to come. It is sent at most once. */
        WIRE_PENDING = 132, /* Not yet. Its only field is a prompt that says what to do. */
        WIRE_CODE_WANTED =
                133, /* Send the request again, with WIRE_CODE. Its only field is the prompt for that. */
} WireType;

/* The fields of a request. */
enum {
        WIRE_SERVICE,
        WIRE_USER,
        WIRE_CREDENTIAL, /* The secret, a successor's digest, a provider's name or a session's ID. */
        WIRE_REMOTE_HOST,
        WIRE_TTY,
        WIRE_REAL_UID,
        WIRE_ACCOUNT_EXPIRY, /* As in shadow(5): days since 1970. Negative for never. */
        WIRE_CAN_HAND_OVER,  /* Not empty if a successor has a way to whoever is logging in. */
        WIRE_LOGIND_SESSION, /* Not empty if pam_systemd has made one for this login. */
        WIRE_PASSWORD_AGE, /* From shadow(5): last change, maximum age, inactivity; "!" or "*" for no hash. */
        WIRE_CODE,         /* Of the second factor. */
};

/* The fields of WIRE_ACCEPTED. */
enum {
        WIRE_SESSION_ID,
        WIRE_SUCCESSOR, /* Empty if the client made it. */
        WIRE_SUCCESSOR_DIGEST,
        WIRE_OFFER_NOW, /* Not empty if the account stage may not be reached. */
};

typedef struct WireMessage {
        uint8_t type;
        const char *fields[WIRE_FIELDS_MAX];
} WireMessage;

typedef struct WirePacket {
        size_t size;
        char bytes[WIRE_PACKET_MAX];
} WirePacket;

/* Sends a NULL field as an empty one. Fails if the message does not fit. */
bool wire_encode(const WireMessage *message, WirePacket *ret);

/* The fields point into the packet, and none is NULL. */
bool wire_decode(const WirePacket *packet, WireMessage *ret);

void wire_packet_wipe(WirePacket *packet);
