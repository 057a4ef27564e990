#pragma once

/* The part of the target "small" that is about what a person types to sign in. */

#include "tests/fuzz/fuzz.h"

void check_email_key(Parts parts);
void check_spellings(Parts parts);
void check_code_at_end(Parts parts);
