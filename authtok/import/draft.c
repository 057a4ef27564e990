#include "authtok/import/draft.h"

#include "authtok/import/roles.h"
#include "common/util/text.h"

#define DJANGO_UNUSABLE_LENGTH 40
#define LETTERS_AND_DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"

static void keep_title(char kept[TITLE_SIZE], const char *title) {
        if (isempty(kept))
                *(char *) mempcpy(kept, title, strnlen(title, TITLE_SIZE - 1)) = 0;
}

Status draft_begin(Reader *reader, size_t line, Draft *ret) {
        *ret = (Draft){ reader };
        return rows_add(reader->rows, line, &ret->row);
}

static void keep_detail(Draft *draft, const char *title, Stems stems) {
        for (size_t i = 0; i < N_STEMS; i++)
                if (stems & 1U << i)
                        keep_title(draft->details[i], title);
}

void draft_suspect_mark(Draft *draft, const char *title, Meaning meaning) {
        if (meaning.mark == MARK_DETAIL)
                keep_detail(draft, title, meaning.stems);
        else if (meaning.mark != MARK_PERMISSION && meaning.mark != MARK_OTHER_STATUS)
                keep_title(draft->unclear_mark, title);
}

void draft_suspect_hash(Draft *draft, const char *title) {
        keep_title(draft->stray_hash, title);
        draft->stray_cell = draft->stray_cell ?: draft->cell;
}

void draft_drop_second_factor(Draft *draft, const char *title) {
        reader_remark(
                draft->reader, draft->row->line, title,
                "shows a second factor, but second factors are not imported: this user and others like them must set theirs up again, and have only a password until then");
}

/* An exporter puts an apostrophe before a cell so that no spreadsheet takes it for a formula. */
static bool is_guarded(Value value) {
        return value.text[0] == '\'' &&
               (value.notation == NOTATION_BARE || value.notation == NOTATION_QUOTED);
}

static const char *unguarded(Value value) {
        return value.text + is_guarded(value);
}

static void drop_first(char *text) {
        memmove(text, text + 1, strlen(text));
}

/* Mail programs write 'alice@example.org'. */
static void unguard_address(char *address) {
        drop_first(address);
        if (*address && address[strlen(address) - 1] == '\'')
                address[strlen(address) - 1] = 0;
}

static Status take_name(Draft *draft, const char *title, Value value) {
        if (value.notation == NOTATION_BARE && value_is_null(value.text)) {
                if (!streq(value.text, "\\N"))
                        reader_remark(
                                draft->reader, draft->row->line, title,
                                "has a word for null, read as no name. A real name needs quotation marks");
                return STATUS_DONE;
        }
        if (value.notation == NOTATION_QUOTED && value_is_null(value.text))
                reader_remark(draft->reader, draft->row->line, title,
                              "has a word for null in quotation marks, read as a real name");
        draft->name_has_apostrophe = is_guarded(value);
        return row_set(draft->row, COLUMN_NAME, value.text);
}

static Status take_email(Draft *draft, Value value) {
        if (value.notation == NOTATION_BARE && value_may_be_null(value.text))
                return STATUS_DONE;
        TRY(row_set(draft->row, COLUMN_EMAIL, value.text));
        draft->email_was_guarded = is_guarded(value);
        if (draft->email_was_guarded)
                unguard_address(draft->row->cells[COLUMN_EMAIL]);
        return STATUS_DONE;
}

/* Django writes ! and 40 random letters and digits. If all 40 are hexadecimal, it is a locked SHA-1. */
static bool is_unusable_password(const char *hash) {
        if (value_is_among(hash, "! !! *"))
                return true;
        return *hash == '!' && strlen(hash + 1) == DJANGO_UNUSABLE_LENGTH &&
               strspn(hash + 1, LETTERS_AND_DIGITS) == DJANGO_UNUSABLE_LENGTH &&
               strspn(hash + 1, "0123456789abcdefABCDEF") < DJANGO_UNUSABLE_LENGTH;
}

/* ! before anything else is how passwd -l locks it. The daemon refuses a hash of a kind it does not know. */
static Status take_hash(Draft *draft, Value value) {
        const char *hash = unguarded(value);

        if ((value.notation == NOTATION_BARE && value_may_be_null(hash)) || is_unusable_password(hash))
                return STATUS_DONE;
        draft->row->disabled |= *hash == '!';
        hash += strspn(hash, "!");
        return streq(hash, "*") ? STATUS_DONE : row_set(draft->row, COLUMN_HASH, hash);
}

static Status take_roles(Draft *draft, const char *title, Value value) {
        NullWords nulls = {};

        if (value.notation == NOTATION_BARE && value_is_null(value.text))
                return STATUS_DONE;
        TRY(row_set(draft->row, COLUMN_ROLES, unguarded(value)));
        if (draft->row->cells[COLUMN_ROLES] && !roles_to_words(draft->row->cells[COLUMN_ROLES], &nulls))
                return row_refuse(
                        draft->row,
                        "the column \"%s\" is not a list of names without spaces, such as {editor,viewer}",
                        title);
        if (nulls.dropped)
                reader_remark(
                        draft->reader, draft->row->line, title,
                        "has a word for null, read as no role. A real role needs quotation marks in a list, such as [\"none\"]");
        if (nulls.kept)
                reader_remark(draft->reader, draft->row->line, title,
                              "has a word for null in quotation marks in a list, read as a real role");
        return STATUS_DONE;
}

static Status take_verified(Draft *draft, const char *title, Value value) {
        Answer answer = value_answer(unguarded(value));

        draft->row->email_verified = answer == ANSWER_YES || answer == ANSWER_TIME;
        if (answer != ANSWER_OTHER)
                return STATUS_DONE;
        if (draft->rank_of_verified == 0)
                return row_refuse(draft->row, "%s is neither yes, no nor a time", title);
        reader_remark(draft->reader, draft->row->line, title,
                      "is neither yes, no nor a time, so the email address is not verified");
        return STATUS_DONE;
}

static Status take_text(Draft *draft, const char *title, Column column, Value value) {
        if (value.notation == NOTATION_OTHER || !text_is_utf8(value.text))
                return row_refuse(draft->row, "the column \"%s\" does not hold text", title);
        /* It would be shown: as a user's name, or in the message that it is no address. */
        if (column != COLUMN_HASH && value_is_hash(value.text))
                return row_refuse(draft->row, "the column \"%s\" holds a password hash", title);

        switch (column) {
        case COLUMN_NAME:
                return take_name(draft, title, value);
        case COLUMN_EMAIL:
                return take_email(draft, value);
        case COLUMN_HASH:
                return take_hash(draft, value);
        default:
                return take_roles(draft, title, value);
        }
}

static Status take_column(Draft *draft, const char *title, Meaning meaning, Value value) {
        Column column = meaning.column;

        if (draft->taken[column] && column == COLUMN_EMAIL_VERIFIED && meaning.rank > draft->rank_of_verified)
                return STATUS_DONE;
        if (draft->taken[column] &&
            (column != COLUMN_EMAIL_VERIFIED || meaning.rank == draft->rank_of_verified))
                return reader_refuse_clash(draft->reader, draft->row->line, draft->titles[column], title);

        draft->taken[column] = true;
        draft->titles[column][0] = 0;
        keep_title(draft->titles[column], title);
        if (column != COLUMN_EMAIL_VERIFIED)
                return take_text(draft, title, column, value);
        draft->rank_of_verified = meaning.rank;
        return take_verified(draft, title, value);
}

/* A reason may be left over from a ban that was lifted. A yes is no leftover, so no other mark settles it. */
static void take_doubtful_mark(Draft *draft, const char *title, Meaning meaning, const char *text) {
        if (meaning.mark == MARK_UNCLEAR)
                draft_suspect_mark(draft, title, meaning);
        else if (meaning.mark != MARK_DETAIL || value_answer(text) == ANSWER_YES)
                keep_detail(draft, title, STEMS_OTHER);
        else if (!mark_detail_is_no(meaning.stems, text))
                keep_detail(draft, title, meaning.stems);
}

static Status take_mark(Draft *draft, const char *title, Meaning meaning, Value value) {
        Mark mark = meaning.mark;
        Standing standing = mark_read(mark, unguarded(value), draft->reader->now);
        Row *row = draft->row;

        if (meaning_is_unknown(meaning)) {
                if (standing == STANDING_UNCLEAR)
                        take_doubtful_mark(draft, title, meaning, unguarded(value));
                return STATUS_DONE;
        }

        draft->n_marks++;
        draft->settled |= mark_settles(mark, meaning.stems, unguarded(value), draft->reader->now);
        draft->has_open_mark |= mark == MARK_OPEN;
        row->disabled |= standing != STANDING_OPEN && standing != STANDING_EXPIRING;
        if (standing == STANDING_UNSTATED)
                reader_remark(draft->reader, row->line, title,
                              "is empty, so this user and others like them are imported disabled");
        if (standing == STANDING_EXPIRING)
                reader_remark(draft->reader, row->line, title,
                              "has a time that is yet to come, but an imported user does not expire");
        if (standing == STANDING_UNCLEAR)
                return row_refuse(
                        row,
                        "the column \"%s\" may shut this user out, but does not hold %s: change the value, or use --column or --ignore-column",
                        title, mark_expects(mark));
        return STATUS_DONE;
}

static bool is_filled_and_not_no(const char *text) {
        Answer answer = value_answer(text);

        return answer != ANSWER_NONE && answer != ANSWER_NO && !value_is_among(text, "[] {} disabled");
}

Status draft_take(Draft *draft, const char *title, Meaning meaning, Value value) {
        if (meaning.ignored)
                return STATUS_DONE;
        if (meaning.column != COLUMN_NONE)
                return take_column(draft, title, meaning, value);

        if (meaning.second_factor && is_filled_and_not_no(unguarded(value)))
                draft_drop_second_factor(draft, title);
        if (value_is_hash(value.text) || (meaning.like_password && value_answer(value.text) == ANSWER_OTHER))
                draft_suspect_hash(draft, title);
        return meaning.mark == MARK_NONE ? STATUS_DONE : take_mark(draft, title, meaning, value);
}

/* 't Hart is a name. So the apostrophe goes only where a guard is needed, or the address had one too. */
static void unguard_name(const Draft *draft, char *name) {
        if (text_is_address(name))
                unguard_address(name);
        else if (draft->email_was_guarded || strchr("=+-@", name[1]))
                drop_first(name);
}

static Status refuse_stray_hash(const Draft *draft) {
        char place[32] = "a member";

        if (draft->stray_cell > 0)
                snprintf(place, sizeof place, "column %zu", draft->stray_cell);
        return fail(
                STATUS_REFUSED,
                "%s:%zu: %s holds a password hash under the unknown title \"%s\": use --column \"%s=hash\", or leave it out with --ignore-column",
                draft->reader->path, draft->row->line, place, draft->stray_hash, draft->stray_hash);
}

static Status refuse_unclear_mark(const Draft *draft, const char *title) {
        return fail(
                STATUS_REFUSED,
                "%s:%zu: the column \"%s\" may mark users who are shut out, and is not understood: use --column \"%s=disabled\" if yes means shut out, or =active if no does, or leave it out with --ignore-column",
                draft->reader->path, draft->row->line, title, title);
}

Status draft_finish(Draft *draft) {
        Row *row = draft->row;

        if (draft->name_has_apostrophe)
                unguard_name(draft, row->cells[COLUMN_NAME]);

        if (!isempty(draft->stray_hash) && !row->cells[COLUMN_HASH] && !row->fault)
                return refuse_stray_hash(draft);
        if (!isempty(draft->unclear_mark))
                return refuse_unclear_mark(draft, draft->unclear_mark);
        for (size_t i = 0; i < N_STEMS && !row->disabled; i++)
                if (!isempty(draft->details[i]) && !(draft->settled & 1U << i))
                        return refuse_unclear_mark(draft, draft->details[i]);
        return STATUS_DONE;
}
