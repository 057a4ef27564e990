#include "common/chain.h"

#include "common/macros.h"

bool chain_parse(const char *answer, Chain *ret) {
        *ret = (Chain){};

        while (ret->count < CHAIN_MAX && startswith(answer, REFRESH_TOKEN_PREFIX) &&
               strspn(answer, BASE64URL) == REFRESH_TOKEN_LENGTH && answer[REFRESH_TOKEN_LENGTH] == '.') {
                memcpy(ret->tokens[ret->count++], answer, REFRESH_TOKEN_LENGTH);
                answer += REFRESH_TOKEN_LENGTH + 1;
        }

        size_t length = strspn(answer, BASE64URL);
        if (ret->count == 0 || length != sizeof ret->successor - 1 || answer[length])
                return false;
        memcpy(ret->successor, answer, length);
        return true;
}

void chain_wipe(Chain *chain) {
        explicit_bzero(chain, sizeof *chain);
}

bool is_chain(const char *answer) {
        _cleanup_(chain_wipe) Chain chain;

        return chain_parse(answer, &chain);
}
