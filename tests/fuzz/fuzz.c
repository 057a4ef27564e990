#include "tests/fuzz/fuzz.h"

#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <sodium.h>
#include <sys/mman.h>

#include "common/protocol/wire.h"
#include "common/util/files.h"

static char scratch[PATH_MAX];

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
        static bool ready;
        _cleanup_(freep) char *copy = calloc(1, size + 1);

        CHECK(copy);
        if (!ready) {
                CHECK(sodium_init() >= 0);
                fuzz_set_up();
                ready = true;
        }
        fuzz_one(memcpy(copy, data, size), size);
        return 0;
}

void fuzz_fail(const char *file, int line, const char *condition) {
        fprintf(stderr, "%s:%d: this does not hold: %s\n", file, line, condition);
        abort();
}

const char *next_part(Parts *parts) {
        const char *part = parts->rest;

        parts->rest += strlen(part);
        parts->rest += parts->rest < parts->end;
        return part;
}

char *substitute(const char *data, size_t size, const char *const values[10], size_t *ret_size) {
        char *text = NULL;
        FILE *out = open_memstream(&text, ret_size);

        CHECK(out);
        for (const char *c = data; c < data + size; c++)
                if (c[0] == '$' && c[1] >= '0' && c[1] <= '9')
                        fputs(strempty(values[*++c - '0']), out);
                else
                        fputc(*c, out);
        CHECK(fclose(out) == 0);
        return text;
}

static int remove_entry(const char *path, const struct stat *st, int type, struct FTW *position) {
        return remove(path);
}

static void remove_scratch(void) {
        nftw(scratch, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_folder(void) {
        if (isempty(scratch)) {
                snprintf(scratch, sizeof scratch, "%s/authtok-XXXXXX", getenv("TMPDIR") ?: P_tmpdir);
                CHECK(mkdtemp(scratch) && atexit(remove_scratch) == 0);
        }
        return scratch;
}

void write_file(const char *path, const void *data, size_t size) {
        _cleanup_(closep) int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);

        CHECK(fd >= 0 && file_write_all(fd, data, size) == 0);
}

const char *as_file(const void *data, size_t size) {
        static char path[32];

        if (isempty(path))
                snprintf(path, sizeof path, "/proc/self/fd/%d", memfd_create("input", MFD_CLOEXEC));
        write_file(path, data, size);
        return path;
}

bool packet_is_whole(const char *bytes, size_t size) {
        size_t n_ends = 0;

        if (size < 5 || size > WIRE_PACKET_MAX || memcmp(bytes, "AT\1", 3) != 0)
                return false;
        for (size_t i = 5; i < size; i++)
                n_ends += bytes[i] == 0;
        return n_ends == (uint8_t) bytes[4] && (size == 5 || bytes[size - 1] == 0);
}
