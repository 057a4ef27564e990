#pragma once

/* The methods of the Admin interface that only report. */

#include "authtokd/doors/bus/method.h"

Verdict method_get_status(Flow *flow, const json_t *arguments, json_t **ret);
Verdict method_get_metrics(Flow *flow, const json_t *arguments, json_t **ret);
Verdict method_explain_token(Flow *flow, const json_t *arguments, json_t **ret);
