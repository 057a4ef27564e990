#pragma once

/* What tokens look like. Nothing here says whether one is valid. */

#include <stdbool.h>
#include <stdint.h>

#include "common/util/bounds.h"

/* The store holds these numbers. */
typedef enum TokenKind {
        TOKEN_NONE = 0,
        TOKEN_LOGIN = 1,
        TOKEN_ACCESS = 2,
        TOKEN_REFRESH = 3,
} TokenKind;

/* Each gives 5 bits: 130 in all. */
#define LOGIN_TOKEN_RANDOM_SYMBOLS 26

#define REFRESH_TOKEN_PREFIX "atr_"
#define REFRESH_TOKEN_BYTES 32
#define REFRESH_TOKEN_LENGTH 47

#define BASE64URL "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
#define DIGEST_TEXT_SIZE 44
/* So many fit in the 1023 bytes that ssh sends. */
#define ROTATION_ANSWER_TOKENS_MAX 16

typedef struct Token {
        TokenKind kind;
        char text[TOKEN_MAX + 1];
} Token;

/* Reads what was typed or pasted into the one spelling that the daemon knows. The kind is TOKEN_NONE
 * for anything else, which includes a login token that fails its checksum.
 *
 * It takes off the quotes, punctuation and markup around a token, and undoes what editors do to spaces and
 * dashes in it. It drops no ASCII letter or digit, so a token among other words is none. */
TokenKind token_parse(const char *input, Token *ret);

/* Whether it is refresh tokens and then a digest, with dots between: see rotation-answer.h. */
bool is_rotation_answer(const char *answer);

void token_format_login(const uint8_t random[LOGIN_TOKEN_RANDOM_SYMBOLS], Token *ret);

void token_wipe(Token *token);
