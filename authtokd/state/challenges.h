#pragma once

/* Hashcash challenges. Each carries its expiry and a MAC over that and its origin, so giving one out costs no
 * memory; only solved ones are remembered. A restart ends them all. Any thread may call these. Times are
 * uptime. */

#include "common/util/duration.h"

#define CHALLENGE_SIZE 48

typedef struct Challenges Challenges;

Challenges *challenges_new(void);
void challenges_free(Challenges *challenges);

void challenge_make(Challenges *challenges, const char *origin, usec_t expires_at, char ret[CHALLENGE_SIZE]);

/* Whether the stamp solves a challenge that is this origin's, unexpired, and was not redeemed before. */
bool challenge_redeem(Challenges *challenges, const char *origin, const char *stamp, unsigned bits,
                      usec_t now);
