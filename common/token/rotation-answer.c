#include "common/token/rotation-answer.h"

#include "common/util/macros.h"

bool chain_parse(const char *answer, Chain *ret) {
        *ret = (Chain){};
        if (!is_chain(answer))
                return false;

        for (; strchr(answer, '.'); answer += REFRESH_TOKEN_LENGTH + 1)
                memcpy(ret->tokens[ret->count++], answer, REFRESH_TOKEN_LENGTH);
        memcpy(ret->successor, answer, sizeof ret->successor);
        return true;
}

void chain_wipe(Chain *chain) {
        explicit_bzero(chain, sizeof *chain);
}
