#include "authtok/cli/columns.h"

/* A letter and an ellipsis. */
#define WIDTH_MIN 2

static int narrowest(const Field *field, int width) {
        return field->narrowest > 0 && field->narrowest < width ? field->narrowest : width;
}

static int total_width(const Field *fields, const int *widths, bool shortened) {
        int total = -COLUMN_GAP;

        for (int i = 0; fields[i].title; i++)
                if (widths[i] > 0)
                        total += COLUMN_GAP + (shortened ? narrowest(&fields[i], widths[i]) : widths[i]);
        return total;
}

/* Of the columns that are shown, or of those that can still be shortened. -1 if there is none. */
static int most_expendable(const Field *fields, const int *widths, bool to_shorten) {
        int found = -1;

        for (int i = 0; fields[i].title; i++)
                if (widths[i] > (to_shorten ? narrowest(&fields[i], widths[i]) : 0) &&
                    (found < 0 || fields[i].expendable >= fields[found].expendable))
                        found = i;
        return found;
}

void columns_choose(const Field *fields, int *widths, int room) {
        while (total_width(fields, widths, true) > room) {
                int i = most_expendable(fields, widths, false);

                if (i < 0 || fields[i].expendable == 0)
                        return;
                widths[i] = 0;
        }
}

/* A session's ID is of no use unless it is whole. */
static int widest(const Field *fields, const int *widths) {
        int found = -1;

        for (int i = 0; fields[i].title; i++)
                if (fields[i].format != FORMAT_SESSION_ID &&
                    widths[i] > (found < 0 ? WIDTH_MIN : widths[found]))
                        found = i;
        return found;
}

void columns_shorten(const Field *fields, int *widths, int room) {
        for (int excess = total_width(fields, widths, false) - room; excess > 0; excess--) {
                int i = most_expendable(fields, widths, true);

                if (i < 0)
                        i = widest(fields, widths);
                if (i < 0)
                        return;
                widths[i]--;
        }
}
