#pragma once

/* A stamp is a challenge, a colon and any text, such that its SHA-256 starts with enough zero bits. */

#include <stdbool.h>

#define STAMP_SIZE 128
#define HASHCASH_BITS_MAX 28

bool hashcash_is_solved(const char *stamp, unsigned bits);

/* Takes 2 to the power of bits tries, on average. Fails if the challenge is too long or too hard. */
bool hashcash_solve(const char *challenge, unsigned bits, char ret_stamp[STAMP_SIZE]);
