#include "authtok/bus/client.h"
#include "authtok/commands/commands.h"

static Status run_list(Invocation *invocation) {
        json_auto_t *archives = NULL;

        TRY(client_list("ListArchives", invocation->options, (Paging){ "after", "id" }, &archives));
        output_begin_paging(invocation);
        return output_table(invocation, archives,
                            FIELDS({ "ID", "id" }, { "UID", "uid", .expendable = 4 },
                                   { "CLOSED", "closed_at", FORMAT_RELATIVE_TIME, .expendable = 2 },
                                   { "HOME FOLDER", "home", .expendable = 1 },
                                   { "CRON AND AT JOBS", "jobs", .expendable = 3 }),
                            "No archives. One is made whenever a guest's account closes.");
}

static Status run_remove(Invocation *invocation) {
        json_auto_t *archive = NULL;

        TRY(client_admin("RemoveArchive", invocation->arguments[0], invocation->options, &archive));
        if (invocation->json)
                return output_json(archive);
        say("Deleted the archive %s.", json_text(archive, "id"));
        return STATUS_DONE;
}

const Command command_archive_list = {
        "archive list",
        "",
        "List the home folders and jobs of guests' past visits",
        0,
        0,
        run_list,
        FLAGS({ "user", "USER", FLAG_TEXT, "user", "List only this guest's" }),
        .pages = true,
};
const Command command_archive_remove = { "archive remove", "ARCHIVE", "Delete an archive, for good", 1, 1,
                                         run_remove };
