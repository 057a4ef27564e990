#pragma once

/* A mark is a column that says whether a user is shut out, such as is_active or banned_until. Reading one
 * wrongly would let them in, so what is in doubt is never taken to mean that they may sign in. */

#include <stdbool.h>
#include <time.h>

typedef enum Mark {
        MARK_NONE,
        MARK_OPEN,         /* Yes, or a time, lets the user in: is_active, activated_at. */
        MARK_SHUT,         /* Yes, or a time, shuts them out: blocked, deleted_at. */
        MARK_SHUT_UNTIL,   /* banned_until. */
        MARK_OPEN_UNTIL,   /* expires_at. */
        MARK_STATUS,       /* A word, such as active or suspended. */
        MARK_STATE,        /* The same, or a part of an address. */
        MARK_DETAIL,       /* ban_reason, deleted_by: unclear, unless a mark with its stem settles it. */
        MARK_PERMISSION,   /* portal_access: unclear if it says no. */
        MARK_OTHER_STATUS, /* billing_status: unclear if it says suspended, or the like. */
        MARK_UNCLEAR,      /* The title only looks like a mark's. */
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

/* Whether its value alone can disable a user. The others can only stop the import. */
static inline bool mark_is_understood(Mark mark) {
        return mark != MARK_NONE && mark < MARK_DETAIL;
}

Standing mark_read(Mark mark, const char *value, time_t now);

/* A set of stems, with a bit for each. banned and ban_reason have the same one. */
typedef unsigned Stems;
#define N_STEMS 20
#define STEMS_OTHER (1U << (N_STEMS - 1)) /* Any stem without a bit of its own. Nothing settles it. */

/* Of a title that is a mark's. The set is never empty. */
Stems mark_stems(const char *words, const char *letters);

/* The stems of which this value says outright that they do not shut the user out. An empty one says nothing.
 */
Stems mark_settles(Mark mark, Stems stems, const char *value, time_t now);

/* Whether a detail is itself a plain no, as suspended_for_billing=false is. status_code=0 is not. */
bool mark_detail_is_no(Stems stems, const char *value);

/* What its values can be, for a message. */
const char *mark_expects(Mark mark);
