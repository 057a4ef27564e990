#include "authtokd/state/challenges.h"

#include <pthread.h>
#include <sodium.h>

#include "common/token/hashcash.h"
#include "common/token/secrets.h"
#include "common/util/macros.h"

#define REDEEMED_MAX 4096

typedef struct Ticket {
        usec_t expires_at;
        uint64_t nonce;
} Ticket;

typedef struct Challenge {
        Ticket ticket;
        uint8_t mac[16];
} Challenge;

struct Challenges {
        uint8_t key[crypto_generichash_KEYBYTES];
        pthread_mutex_t lock;
        Ticket redeemed[REDEEMED_MAX];
};

Challenges *challenges_new(void) {
        Challenges *challenges = calloc(1, sizeof *challenges);

        if (challenges) {
                pthread_mutex_init(&challenges->lock, NULL);
                crypto_generichash_keygen(challenges->key);
        }
        return challenges;
}

void challenges_free(Challenges *challenges) {
        free(challenges);
}

static Challenge seal(const Challenges *challenges, const char *origin, Ticket ticket) {
        Challenge challenge = { ticket };
        crypto_generichash_state state;

        crypto_generichash_init(&state, challenges->key, sizeof challenges->key, sizeof challenge.mac);
        crypto_generichash_update(&state, (const uint8_t *) &ticket, sizeof ticket);
        crypto_generichash_update(&state, (const uint8_t *) origin, strlen(origin));
        crypto_generichash_final(&state, challenge.mac, sizeof challenge.mac);
        return challenge;
}

void challenge_make(Challenges *challenges, const char *origin, usec_t expires_at, char ret[CHALLENGE_SIZE]) {
        Ticket ticket = { expires_at };

        randombytes_buf(&ticket.nonce, sizeof ticket.nonce);
        Challenge challenge = seal(challenges, origin, ticket);
        base64url_encode(&challenge, sizeof challenge, ret, CHALLENGE_SIZE);
}

/* With no room left it refuses, since forgetting a ticket early would let it be used again. */
static bool remember(Challenges *challenges, Ticket ticket, usec_t now) {
        Ticket *vacant = NULL;

        FOREACH_ELEMENT(slot, challenges->redeemed) {
                if (slot->expires_at == ticket.expires_at && slot->nonce == ticket.nonce)
                        return false;
                if (!vacant && slot->expires_at <= now)
                        vacant = slot;
        }
        if (vacant)
                *vacant = ticket;
        return vacant;
}

bool challenge_redeem(Challenges *challenges, const char *origin, const char *stamp, unsigned bits,
                      usec_t now) {
        Challenge given;
        size_t size;

        if (strlen(stamp) >= STAMP_SIZE ||
            !base64url_decode(stamp, strcspn(stamp, ":"), &given, sizeof given, &size) ||
            size != sizeof given)
                return false;

        Challenge expected = seal(challenges, origin, given.ticket);
        if (sodium_memcmp(given.mac, expected.mac, sizeof given.mac) != 0 || given.ticket.expires_at <= now ||
            !hashcash_is_solved(stamp, bits))
                return false;

        pthread_mutex_lock(&challenges->lock);
        bool first_time = remember(challenges, given.ticket, now);
        pthread_mutex_unlock(&challenges->lock);
        return first_time;
}
