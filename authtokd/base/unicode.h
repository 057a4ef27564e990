#pragma once

/* One text can have several spellings in Unicode: an ä is one character, or an a and a combining mark, by the
 * keyboard that it came from. All of this is libunistring's work. Each function returns false if memory runs
 * out. */

#include <stdbool.h>
#include <stddef.h>

#include "common/util/bounds.h"

/* Normalising makes UTF-8 at most three times as long. */
#define NORMAL_SIZE(max) (3 * (max) + 1)
#define EMAIL_KEY_SIZE NORMAL_SIZE(EMAIL_MAX)

typedef enum NormalForm {
        FORM_COMPOSED,  /* NFC */
        FORM_DECOMPOSED /* NFD */
} NormalForm;

/* A text that is not UTF-8 has one spelling, and is copied as it is. */
bool unicode_normalize(const char *text, NormalForm form, char *buffer, size_t size);

/* The spelling by which an email is compared: composed, and in lower case. */
bool email_key_make(const char *email, char ret[EMAIL_KEY_SIZE]);

/* In lower case only. A user keeps such a key from a store of version 5, if the other would be a second
 * user's too. */
bool email_key_make_old(const char *email, char ret[EMAIL_KEY_SIZE]);
