#include "authtok/pam/ask.h"

#include <errno.h>

#include "build-config.h"
#include "common/host/subprocess.h"
#include "common/util/text.h"

PamAnswer pam_ask(const PamQuestion *question, const char *module, const char *arguments) {
        static const char program[] = LIBEXEC_DIR "/ask-pam";
        SUBPROCESS(asker, .seconds_max = 5);
        PamAnswer answer = {};
        char line[1024];

        snprintf(line, sizeof line, "%s %s", module, arguments);
        int r = subprocess_run(&asker, ARGUMENTS(program, question->type, line, question->service,
                                                 question->user, strempty(question->remote_host),
                                                 strempty(question->tty), strempty(question->caller)));
        char *rest = asker.out;
        if (r == -ETIMEDOUT)
                TEXT_COPY(PAM_RESULT_HANGS, answer.result);
        else if (r == 0)
                TEXT_COPY(strsep(&rest, " "), answer.result);
        snprintf(answer.message, sizeof answer.message, "%s",
                 r < 0    ? strerror(-r)
                 : r == 0 ? strempty(rest)
                          : asker.err);
        for (char *end; (end = strchr(answer.message, '\n'));)
                *end = ' ';
        return answer;
}
