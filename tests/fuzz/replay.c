/* Runs a target on each file of its corpus. Usage: replay-TARGET FOLDER */

#include <fcntl.h>
#include <glob.h>
#include <limits.h>

#include "tests/fuzz/fuzz.h"
#include "tests/unit/fixture.h"

static void replay(const char *path) {
        static uint8_t data[1 << 16];
        _cleanup_(closep) int fd = open(path, O_RDONLY | O_CLOEXEC);
        ssize_t size = read(fd, data, sizeof data);

        /* A failure aborts, so the last name is the culprit's. */
        fprintf(stderr, "%s\n", path);
        assert_in_range(size, 0, sizeof data - 1);
        LLVMFuzzerTestOneInput(data, (size_t) size);
}

static void every_input_of_the_corpus_keeps_the_properties(void **folder) {
        char pattern[PATH_MAX];
        glob_t found;

        snprintf(pattern, sizeof pattern, "%s/*", (const char *) *folder);
        assert_int_equal(glob(pattern, 0, NULL, &found), 0);
        for (size_t i = 0; i < found.gl_pathc; i++)
                replay(found.gl_pathv[i]);
        globfree(&found);
}

int main(int argc, char **argv) {
        const struct CMUnitTest tests[] = {
                cmocka_unit_test_prestate(every_input_of_the_corpus_keeps_the_properties, argv[1]),
        };

        return argc == 2 ? cmocka_run_group_tests(tests, NULL, NULL) : EXIT_FAILURE;
}
