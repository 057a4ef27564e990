#include "authtok/bus/client.h"
#include "authtok/cli/output.h"
#include "authtok/commands/commands.h"
#include "authtok/import/encoding.h"
#include "authtok/import/formats.h"
#include "common/protocol/bus-names.h"

/* Above every limit, so that the daemon names the one that is broken. */
#define CELL_MAX 2048
#define PROGRESS_EVERY 10000
#define FAULTS_SHOWN 100

typedef struct Import {
        const char *path;
        Rows rows;
        json_t *id, *options;
        int64_t n_added, n_unchanged, n_skipped, n_without_password, n_disabled, n_still_enabled;
} Import;

typedef struct Batch {
        json_t *users;
        Row *rows[BUS_PAGE_MAX];
        size_t text_size;
} Batch;

static void import_clear(Import *import) {
        rows_clear(&import->rows);
        json_decref(import->id);
}

static void batch_clear(Batch *batch) {
        json_decref(batch->users);
}

static Status batch_add(Batch *batch, Row *row) {
        char *const *cells = row->cells;

        FOREACH_ELEMENT(cell, row->cells) {
                if (strlen(strempty(*cell)) > CELL_MAX)
                        return row_refuse(row, "a cell is longer than %d bytes", CELL_MAX);
                batch->text_size += strlen(strempty(*cell));
        }

        batch->rows[json_array_size(batch->users)] = row;
        json_t *user = json_pack("{ss* ss* ss* ss* sb so*}", "name", cells[COLUMN_NAME], "email",
                                 cells[COLUMN_EMAIL], "hash", cells[COLUMN_HASH], "roles",
                                 cells[COLUMN_ROLES], "email_verified", row->email_verified, "disabled",
                                 row->disabled ? json_true() : NULL);
        return json_array_append_new(batch->users, user) == 0 ? STATUS_DONE
                                                              : fail(STATUS_REFUSED, "out of memory");
}

static Row *row_named_by(const Batch *batch, const json_t *entry) {
        size_t index = (size_t) json_number(entry, "row");

        return index < json_array_size(batch->users) ? batch->rows[index] : NULL;
}

static Status note_outcome(Import *import, const Batch *batch, const json_t *outcome) {
        json_t *entry;
        Row *row;
        size_t i;

        import->n_added += json_number(outcome, "added");
        import->n_unchanged += json_number(outcome, "unchanged");
        import->n_skipped += json_number(outcome, "skipped");
        import->n_disabled += json_number(outcome, "disabled");
        json_array_foreach(json_object_get(outcome, "faults"), i, entry)
                if ((row = row_named_by(batch, entry)))
                        TRY(row_refuse(row, "%s", json_text(entry, "error")));

        json_array_foreach(json_object_get(outcome, "still_enabled"), i, entry)
                if ((row = row_named_by(batch, entry))) {
                        import->n_still_enabled++;
                        notice("%s:%zu: \"%s\" is marked as disabled, but exists and stays enabled. Run \"authtok user disable\".",
                               import->path, row->line,
                               isempty(row->cells[COLUMN_NAME]) ? strempty(row->cells[COLUMN_EMAIL])
                                                                : row->cells[COLUMN_NAME]);
                }
        return STATUS_DONE;
}

/* Sends rows from the next on, and moves that past them. */
static Status send_batch(Import *import, size_t *next) {
        _cleanup_(batch_clear) Batch batch = { json_array() };
        json_auto_t *outcome = NULL;

        while (*next < import->rows.count && json_array_size(batch.users) < BUS_PAGE_MAX &&
               batch.text_size < BUS_TEXT_MAX / 2) {
                Row *row = &import->rows.rows[(*next)++];

                import->n_without_password += isempty(row->cells[COLUMN_HASH]);
                if (!row->fault)
                        TRY(batch_add(&batch, row));
                if (*next % PROGRESS_EVERY == 0)
                        notice("%zu of %zu", *next, import->rows.count);
        }

        TRY(client_call(BUS_ADMIN, "ImportUsers", "xaa{sv}a{sv}",
                        json_pack("[OOO]", import->id, batch.users, import->options), &outcome));
        return note_outcome(import, &batch, outcome);
}

static Status list_faults(const Import *import, json_t *faults) {
        for (const Row *row = import->rows.rows; row < import->rows.rows + import->rows.count; row++) {
                if (!row->fault)
                        continue;
                if (json_array_size(faults) < FAULTS_SHOWN)
                        notice("%s:%zu: %s", import->path, row->line, row->fault);
                if (json_array_append_new(faults, json_pack("{sI ss}", "line", (json_int_t) row->line,
                                                            "error", row->fault)) < 0)
                        return fail(STATUS_REFUSED, "out of memory");
        }
        return STATUS_DONE;
}

static void print_count(int64_t count, const char *what) {
        if (count > 0)
                printf("%s: %" JSON_INTEGER_FORMAT "\n", what, (json_int_t) count);
}

static Status report(const Invocation *invocation, const Import *import, bool dry_run, json_t *faults) {
        size_t n_faults = json_array_size(faults);
        json_int_t n_added = n_faults > 0 ? 0 : import->n_added;
        json_auto_t *summary = json_pack(
                "{sb sI sI sI sI sI sI sI sO}", "dry_run", dry_run, "added", n_added, "unchanged",
                (json_int_t) import->n_unchanged, "skipped", (json_int_t) import->n_skipped, "left_out",
                (json_int_t) import->rows.n_left_out, "without_hash", (json_int_t) import->n_without_password,
                "disabled", (json_int_t) (n_faults > 0 ? 0 : import->n_disabled), "still_enabled",
                (json_int_t) import->n_still_enabled, "faults", faults);

        if (invocation->json)
                TRY(output_json(summary));
        if (n_faults > 0)
                return fail(STATUS_REFUSED, "nothing was imported: %zu faulty line%s%s", n_faults,
                            plural((int64_t) n_faults),
                            n_faults > FAULTS_SHOWN ? ", which --json lists in full" : "");
        if (invocation->json)
                return STATUS_DONE;

        printf("%s %" JSON_INTEGER_FORMAT " user%s.\n", dry_run ? "Would add" : "Added", n_added,
               plural(n_added));
        print_count(import->n_disabled, "Of these, disabled");
        print_count(import->n_unchanged, "There already");
        print_count(import->n_skipped, "Skipped, as they exist and differ");
        print_count(import->n_still_enabled, "Of these, marked as disabled but still enabled");
        print_count((int64_t) import->rows.n_left_out,
                    "Left out, as they are root, locked, expired or have no password");
        print_count(import->n_without_password, "Lines without a hash");
        return STATUS_DONE;
}

/* Takes the flags that are about the file, and not for the daemon. */
static Status read_rows(Invocation *invocation, Import *import) {
        TitleOptions titles = { json_object_get(invocation->options, "ignore_column"),
                                json_object_get(invocation->options, "column") };
        _cleanup_(freep) char *text = NULL;

        TRY(title_options_check(&titles));
        TRY(read_text_file(import->path, json_string_value(json_object_get(invocation->options, "encoding")),
                           &text));
        TRY(rows_parse(import->path, text, &titles, &import->rows));

        invocation_take_flag(invocation, "encoding");
        invocation_take_flag(invocation, "ignore_column");
        invocation_take_flag(invocation, "column");
        return STATUS_DONE;
}

static Status run(Invocation *invocation) {
        _cleanup_(import_clear) Import import = { invocation->arguments[0], .options = invocation->options };
        bool dry_run = invocation_take_flag(invocation, "dry_run");
        json_auto_t *faults = json_array();

        TRY(read_rows(invocation, &import));

        /* If this is cut short, nothing was committed, and the daemon clears it away. */
        TRY(client_call(BUS_ADMIN, "BeginImport", "a{sv}", json_pack("[{}]"), &import.id));
        for (size_t next = 0; next < import.rows.count;)
                TRY(send_batch(&import, &next));
        TRY(list_faults(&import, faults));
        TRY(client_call(BUS_ADMIN, dry_run || json_array_size(faults) > 0 ? "CancelImport" : "CommitImport",
                        "x", json_pack("[O]", import.id), NULL));
        return report(invocation, &import, dry_run, faults);
}

const Command command_user_import = {
        "user import",
        "FILE",
        "Add users from CSV, JSON, htpasswd or shadow: all or none",
        1,
        1,
        run,
        FLAGS({ "dry-run", NULL, FLAG_TRUE, "dry_run", "Check everything, and add nobody" },
              { "login", NULL, FLAG_TRUE, "login", "Bind the Unix accounts of these names" },
              { "skip-existing", NULL, FLAG_TRUE, "skip_existing",
                "Pass over users who exist and differ from their line" },
              { "encoding", "CHARSET", FLAG_TEXT, "encoding",
                "The file's, if not UTF-8, UTF-16 or Windows-1252" },
              { "column", "TITLE=AS", FLAG_LIST, "column", "Read a column as if titled AS, as in pw=hash" },
              { "ignore-column", "TITLE", FLAG_LIST, "ignore_column", "Leave out a column" }),
};
