#pragma once

/* A mark is a column that says whether a user is shut out, such as is_active or banned_until. Reading one
 * wrongly would let them in, so what is in doubt is never taken to mean that they may sign in. */

#include <stdbool.h>
#include <time.h>

typedef enum Mark {
        MARK_NONE,
        MARK_OPEN,       /* Yes, or a time, lets the user in: is_active, activated_at. */
        MARK_SHUT,       /* Yes, or a time, shuts them out: blocked, deleted_at. */
        MARK_SHUT_UNTIL, /* banned_until. */
        MARK_OPEN_UNTIL, /* expires_at. */
        MARK_STATUS,     /* A word, such as active or suspended. */
        MARK_STATE,      /* The same, or a part of an address. */
        MARK_DETAIL,     /* ban_reason, deleted_by: unclear, unless another mark settles the matter. */
        MARK_UNCLEAR,    /* The title only looks like a mark's. */
} Mark;

typedef enum Standing {
        STANDING_OPEN,
        STANDING_EXPIRING, /* Open until a time that is yet to come. */
        STANDING_SHUT,
        STANDING_UNSTATED, /* Empty, where a value is needed to let the user in. */
        STANDING_UNCLEAR,
} Standing;

/* Takes a title's words, in lower case and separated by spaces, and the same without the spaces. */
Mark mark_of(const char *words, const char *letters);

Standing mark_read(Mark mark, const char *value, time_t now);

/* What its values can be, for a message. */
const char *mark_expects(Mark mark);
