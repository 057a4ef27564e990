#include "authtokd/state/metrics.h"

const usec_t metrics_bounds[N_BUCKETS] = { 100,        250,        MSEC,   5 * MSEC,  25 * MSEC,
                                           100 * MSEC, 250 * MSEC, SECOND, 5 * SECOND };

void metrics_count(Metrics *metrics, MetricKind metric, Verdict verdict, bool locks_out, usec_t time) {
        Counts *counts = &metrics->kinds[metric];

        metrics->reuses += verdict == VERDICT_TOKEN_REUSED;
        metrics->lockouts += locks_out;
        if (metric == METRIC_NONE)
                return;

        /* From the widest down, so that a reader who goes up never finds a bucket smaller than the one
         * before. */
        ++*(verdict == VERDICT_OK         ? &counts->ok
            : verdict_is_refusal(verdict) ? &counts->refused
                                          : &counts->failed);
        for (int i = N_BUCKETS - 1; i >= 0 && time <= metrics_bounds[i]; i--)
                counts->within[i]++;
        counts->total_time += time;
}
