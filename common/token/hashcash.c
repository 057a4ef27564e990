#include "common/token/hashcash.h"

#include <sodium.h>
#include <stdio.h>
#include <string.h>

bool hashcash_is_solved(const char *stamp, unsigned bits) {
        uint8_t digest[crypto_hash_sha256_BYTES];

        crypto_hash_sha256(digest, (const uint8_t *) stamp, strlen(stamp));
        for (unsigned bit = 0; bit < bits; bit++)
                if (digest[bit / 8] & 0x80U >> bit % 8)
                        return false;
        return true;
}

bool hashcash_solve(const char *challenge, unsigned bits, char ret_stamp[STAMP_SIZE]) {
        for (unsigned long long counter = 0; bits <= HASHCASH_BITS_MAX; counter++) {
                if (snprintf(ret_stamp, STAMP_SIZE, "%s:%llx", challenge, counter) >= STAMP_SIZE)
                        return false;
                if (hashcash_is_solved(ret_stamp, bits))
                        return true;
        }
        return false;
}
