#include "common/token/rotation-answer.h"

#include "common/util/macros.h"

bool rotation_answer_parse(const char *answer, RotationAnswer *ret) {
        *ret = (RotationAnswer){};
        if (!is_rotation_answer(answer))
                return false;

        for (; strchr(answer, '.'); answer += REFRESH_TOKEN_LENGTH + 1)
                memcpy(ret->tokens[ret->count++], answer, REFRESH_TOKEN_LENGTH);
        memcpy(ret->successor, answer, sizeof ret->successor);
        return true;
}

void rotation_answer_wipe(RotationAnswer *rotation) {
        explicit_bzero(rotation, sizeof *rotation);
}
