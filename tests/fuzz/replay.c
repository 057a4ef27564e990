/* Runs a target on each input of its corpus: the files in FOLDER, and the lines of FOLDER.packed, which are
 * in base64. Usage: replay-TARGET FOLDER */

#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <sodium.h>

#include "tests/fuzz/fuzz.h"
#include "tests/unit/fixture.h"

static uint8_t data[1 << 16];

static void replay(const char *path) {
        _cleanup_(closep) int fd = open(path, O_RDONLY | O_CLOEXEC);
        ssize_t size = read(fd, data, sizeof data);

        /* A failure aborts, so the last name is the culprit's. */
        fprintf(stderr, "%s\n", path);
        assert_in_range(size, 0, sizeof data - 1);
        LLVMFuzzerTestOneInput(data, (size_t) size);
}

static void every_packed_input_keeps_the_properties(void **folder) {
        _cleanup_(freep) char *line = NULL;
        char path[PATH_MAX];
        size_t room = 0, size, number = 0;

        snprintf(path, sizeof path, "%s.packed", (const char *) *folder);
        /* A target may stand in for fopen(). */
        _cleanup_(fclosep) FILE *file = fdopen(open(path, O_RDONLY | O_CLOEXEC), "r");
        assert_non_null(file);
        while (getline(&line, &room, file) > 0) {
                fprintf(stderr, "%s:%zu\n", path, ++number);
                assert_int_equal(sodium_base642bin(data, sizeof data, line, strlen(line), "\n", &size, NULL,
                                                   sodium_base64_VARIANT_ORIGINAL),
                                 0);
                LLVMFuzzerTestOneInput(data, size);
        }
        assert_true(number > 0);
}

static void every_named_input_keeps_the_properties(void **folder) {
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
                cmocka_unit_test_prestate(every_named_input_keeps_the_properties, argv[1]),
                cmocka_unit_test_prestate(every_packed_input_keeps_the_properties, argv[1]),
        };

        return argc == 2 ? cmocka_run_group_tests(tests, NULL, NULL) : EXIT_FAILURE;
}
