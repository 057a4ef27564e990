#pragma once

/* Stands in for the command's complain() and notice(), and prints nothing. */

#include <stddef.h>

extern size_t n_complaints;
