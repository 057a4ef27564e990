#include "authtok-guest/task.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <sys/stat.h>
#include <time.h>

#include "build-config.h"
#include "common/protocol/guest-wire.h"
#include "common/util/text.h"

/* They must fit one packet. */
#define STEPS_MAX 100

Text text_of(const char *format, ...) {
        va_list arguments;
        Text result;

        va_start(arguments, format);
        vsnprintf(result.text, sizeof result.text, format, arguments);
        va_end(arguments);
        return result;
}

bool path_exists(const char *path) {
        return lstat(path, &(struct stat){}) == 0 || errno != ENOENT;
}

static Text steps_path(const Task *task) {
        return text_of(GUESTS_DIR "/steps/%s", task->guest.name);
}

static void add_step(Task *task, json_t *step) {
        json_array_append(task->steps, step);
        if (json_array_size(task->steps) > STEPS_MAX)
                json_array_remove(task->steps, 0);
}

void task_load_steps(Task *task) {
        _cleanup_(fclosep) FILE *file = fopen(steps_path(task).text, "re");
        _cleanup_(freep) char *line = NULL;
        size_t size = 0;

        while (file && getline(&line, &size, file) > 0) {
                json_auto_t *step = json_loads(line, 0, NULL);

                add_step(task, step);
        }
}

void task_forget_steps(const Task *task) {
        (void) unlink(steps_path(task).text);
}

/* The file is for when the daemon is away, or either of us is killed. A full disk must not stop the task. */
static void record(Task *task, const char *name, bool done) {
        char detail[DETAIL_SIZE];

        TEXT_ESCAPE(task->detail, detail);
        fprintf(stderr, "%s: %s%s: %s\n", task->guest.name, name, done ? "" : " failed", detail);

        json_auto_t *step = json_pack("{ss ss sI ss sb}", "of", task->operation, "step", name, "time",
                                      (json_int_t) time(NULL), "detail", detail, "failed", !done);
        _cleanup_(fclosep) FILE *file = fopen(steps_path(task).text, "ae");
        add_step(task, step);
        if (file && step && json_dumpf(step, file, JSON_COMPACT) == 0)
                fputc('\n', file);
}

bool task_step(Task *task, const char *name, Step *step) {
        json_auto_t *begin = json_pack("{ss}", "begin", name);

        if (task->peer >= 0)
                (void) json_packet_send(task->peer, begin);

        task->detail[0] = 0;
        bool done = step(task);
        if (!done || !isempty(task->detail))
                record(task, name, done);
        if (!done && isempty(task->error))
                snprintf(task->error, sizeof task->error, "the step %s failed: %s", name, task->detail);
        return done;
}

bool task_run(Task *task, int seconds_max, const char *const *argv) {
        SUBPROCESS(tool, .seconds_max = seconds_max);

        int r = subprocess_run(&tool, argv);
        if (r == -ETIMEDOUT)
                return failed(task, "%s did not finish in %d s", argv[0], seconds_max);
        if (r < 0)
                return failed(task, "cannot run %s: %s", argv[0], strerror(-r));
        for (char *c = tool.err; (c = strchr(c, '\n'));)
                *c = ' ';
        return r == 0 || failed(task, "%s ended with status %d%s%s", argv[0], r,
                                isempty(tool.err) ? "" : ": ", tool.err);
}
