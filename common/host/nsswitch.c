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

/* Under "compat", such a line takes accounts from NIS, unless passwd_compat names another source. */
static bool passwd_has_plus_line(void) {
        _cleanup_(fclosep) FILE *file = fopen("/etc/passwd", "re");
        char line[1024];

        while (file && fgets(line, sizeof line, file))
                if (line[0] == '+')
                        return true;
        return false;
}

bool nsswitch_directories(Directories *ret) {
        _cleanup_(fclosep) FILE *file = fopen(NSSWITCH_FILE, "re");
        bool compat = false, compat_source = false;
        char line[1024];

        *ret = (Directories){};
        if (!file)
                return errno == ENOENT;

        while (fgets(line, sizeof line, file)) {
                char *sources = line;

                line[strcspn(line, "#\r\n")] = 0;
                const char *database = strsep(&sources, ":");
                if (!sources ||
                    (!words_contain(database, "passwd") && !words_contain(database, "passwd_compat")))
                        continue;
                add_sources(sources, ret);
                compat |= words_contain(sources, "compat");
                compat_source |= words_contain(database, "passwd_compat");
        }
        if (compat && !compat_source && passwd_has_plus_line())
                WORDS_ADD(ret->names, "nis");
        return !ferror(file);
}
