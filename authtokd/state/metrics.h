#pragma once

/* What the daemon has counted since it started. Any thread may read it. */

#include <stdatomic.h>

#include "authtokd/base/verdict.h"
#include "common/util/duration.h"

typedef enum Operation {
        OPERATION_OTHER,
        OPERATION_TOKEN_LOGIN,
        OPERATION_PASSWORD_LOGIN,
        OPERATION_VERIFY,
        OPERATION_REFRESH,
        N_OPERATIONS,
} Operation;

#define N_BUCKETS 9
extern const usec_t meter_bounds[N_BUCKETS];

typedef struct Counts {
        _Atomic int64_t ok, refused, failed, total_time;
        _Atomic int64_t within[N_BUCKETS]; /* How many took no longer than each bound. */
} Counts;

typedef struct Meter {
        Counts operations[N_OPERATIONS];
        _Atomic int64_t reuses, lockouts;
} Meter;

void meter_count(Meter *meter, Operation operation, Verdict verdict, bool locks_out, usec_t time);
