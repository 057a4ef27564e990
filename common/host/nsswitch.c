#include "common/host/nsswitch.h"

#include <errno.h>

#include "common/util/macros.h"
#include "common/util/words.h"

#define LOCAL_SOURCES "files compat systemd altfiles db extrausers usrfiles"

/* Leaves out the actions, which stand in square brackets. */
static void add_sources(const char *text, Directories *directories) {
        bool in_action = false;

        FOREACH_WORD(word, text) {
                in_action |= word.text[0] == '[';
                if (!in_action && word_is_valid(word.text) && !words_contain(LOCAL_SOURCES, word.text))
                        WORDS_ADD(directories->names, word.text);
                in_action &= !strchr(word.text, ']');
        }
}

bool nsswitch_directories(Directories *ret) {
        _cleanup_(fclosep) FILE *file = fopen(NSSWITCH_FILE, "re");
        char line[1024];

        *ret = (Directories){};
        if (!file)
                return errno == ENOENT;

        while (fgets(line, sizeof line, file)) {
                char *sources = line;

                line[strcspn(line, "#\r\n")] = 0;
                const char *database = strsep(&sources, ":");
                FOREACH_WORD(word, sources ? database : "")
                        if (streq(word.text, "passwd") || streq(word.text, "passwd_compat"))
                                add_sources(sources, ret);
        }
        return !ferror(file);
}
