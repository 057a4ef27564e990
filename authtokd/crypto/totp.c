#include "authtokd/crypto/totp.h"

#include <endian.h>
#include <openssl/hmac.h>
#include <openssl/sha.h>
#include <sodium.h>

#include "common/util/macros.h"

void totp_seed_generate(TotpSeed *ret) {
        randombytes_buf(ret, sizeof *ret);
}

void totp_seed_wipe(TotpSeed *seed) {
        explicit_bzero(seed, sizeof *seed);
}

void totp_seed_format(const TotpSeed *seed, char ret[TOTP_SEED_TEXT_SIZE]) {
        unsigned bits = 0, n_bits = 0;

        FOREACH_ELEMENT(byte, seed->bytes) {
                bits = bits << 8 | *byte;
                for (n_bits += 8; n_bits >= 5; n_bits -= 5)
                        *ret++ = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567"[bits >> (n_bits - 5) & 31];
        }
        *ret = 0;
}

bool totp_code(const TotpSeed *seed, int64_t step, char ret[TOTP_DIGITS + 1]) {
        uint64_t counter = htobe64((uint64_t) step);
        uint8_t mac[SHA_DIGEST_LENGTH];
        uint32_t word;

        if (!HMAC(EVP_sha1(), seed->bytes, sizeof seed->bytes, (const uint8_t *) &counter, sizeof counter,
                  mac, NULL))
                return false;

        /* The dynamic truncation of RFC 4226, section 5.3. */
        memcpy(&word, mac + (mac[sizeof mac - 1] & 15), sizeof word);
        snprintf(ret, TOTP_DIGITS + 1, "%06u", (be32toh(word) & 0x7fffffff) % 1000000);
        explicit_bzero(mac, sizeof mac);
        return true;
}
