#pragma once

/* What the daemon has counted since it started. Any thread may read it. */

#include <stdatomic.h>

#include "authtokd/base/verdict.h"
#include "common/util/duration.h"

typedef enum MetricKind {
        METRIC_NONE,
        METRIC_TOKEN_AT_PROMPT,
        METRIC_PASSWORD,
        METRIC_VERIFY,
        METRIC_REFRESH,
        N_METRIC_KINDS,
} MetricKind;

#define N_BUCKETS 9
extern const usec_t metrics_bounds[N_BUCKETS];

typedef struct Counts {
        _Atomic int64_t ok, refused, failed, total_time;
        _Atomic int64_t within[N_BUCKETS]; /* How many took no longer than each bound. */
} Counts;

typedef struct Metrics {
        Counts kinds[N_METRIC_KINDS];
        _Atomic int64_t reuses, lockouts;
} Metrics;

void metrics_count(Metrics *metrics, MetricKind metric, Verdict verdict, bool locks_out, usec_t time);
