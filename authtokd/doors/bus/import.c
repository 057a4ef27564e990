#include "authtokd/doors/bus/method.h"

#include "authtokd/doors/bus/views.h"
#include "authtokd/flows/admin/import.h"
#include "common/protocol/bus-names.h"

static int64_t import_id(const json_t *arguments) {
        return json_integer_value(json_array_get(arguments, 0));
}

Verdict method_begin_import(Flow *flow, const json_t *arguments, json_t **ret) {
        int64_t id;

        TRY(options_read(flow, arguments, NO_OPTIONS));
        TRY(flow_begin_import(flow, &id));
        return result(json_integer(id), ret);
}

static Verdict read_row(Flow *flow, const json_t *row, ImportRow *ret) {
        return options_read_object(flow, row,
                                   OPTIONS({ "name", .text = &ret->name }, { "email", .text = &ret->email },
                                           { "hash", .text = &ret->hash }, { "roles", .text = &ret->roles },
                                           { "email_verified", .flag = &ret->email_verified },
                                           { "disabled", .flag = &ret->disabled }));
}

static json_t *view_batch(const ImportBatch *batch) {
        json_int_t counts[N_ROW_OUTCOMES] = {}, n_disabled = 0;
        json_auto_t *faults = json_array(), *still_enabled = json_array();

        for (size_t i = 0; i < batch->n_rows; i++) {
                const ImportRow *row = &batch->rows[i];

                counts[row->outcome]++;
                n_disabled += row->outcome == ROW_ADDED && row->disabled;
                if (row->outcome == ROW_SKIPPED && row->still_enabled &&
                    json_array_append_new(still_enabled, json_pack("{sI}", "row", (json_int_t) i)) < 0)
                        return NULL;
                if (row->outcome == ROW_FAULTY &&
                    json_array_append_new(
                            faults, json_pack("{sI ss}", "row", (json_int_t) i, "error", row->fault)) < 0)
                        return NULL;
        }

        json_t *view = json_pack("{sI sI sI}", "added", counts[ROW_ADDED], "unchanged", counts[ROW_UNCHANGED],
                                 "skipped", counts[ROW_SKIPPED]);
        if (n_disabled > 0)
                view = view_with(view, "disabled", json_integer(n_disabled));
        if (json_array_size(still_enabled) > 0)
                view = view_with(view, "still_enabled", TAKE(still_enabled));
        return counts[ROW_FAULTY] > 0 ? view_with(view, "faults", TAKE(faults)) : view;
}

Verdict method_import_users(Flow *flow, const json_t *arguments, json_t **ret) {
        const json_t *given = json_array_get(arguments, 1);
        ImportBatch batch = { import_id(arguments), .n_rows = json_array_size(given) };

        if (batch.n_rows > BUS_PAGE_MAX)
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "one call takes at most %d rows",
                                   BUS_PAGE_MAX);
        TRY(options_read(flow, arguments,
                         OPTIONS({ "login", .flag = &batch.bind },
                                 { "skip_existing", .flag = &batch.skip_existing })));

        _cleanup_(freep) ImportRow *rows = batch.rows = calloc(batch.n_rows + 1, sizeof *rows);
        if (!rows)
                return VERDICT_FAULT;
        for (size_t i = 0; i < batch.n_rows; i++)
                TRY(read_row(flow, json_array_get(given, i), &rows[i]));
        TRY(flow_import_batch(flow, &batch));
        return result(view_batch(&batch), ret);
}

Verdict method_commit_import(Flow *flow, const json_t *arguments, json_t **ret) {
        int64_t n_added;

        TRY(flow_commit_import(flow, import_id(arguments), &n_added));
        return result(json_pack("{sI}", "added", (json_int_t) n_added), ret);
}

Verdict method_cancel_import(Flow *flow, const json_t *arguments, json_t **ret) {
        return flow_cancel_import(flow, import_id(arguments));
}
