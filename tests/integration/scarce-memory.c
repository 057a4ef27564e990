/* Preloaded, this makes one allocation fail. SCARCE_MEMORY names a file that holds a number: how many are
 * still to be made, up to the one that fails. At zero, none does. */

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/mman.h>

#include "common/util/macros.h"

#define NEXT(function) ((__typeof__(&(function))) dlsym(RTLD_NEXT, #function))

static _Atomic int32_t *countdown;
static _Thread_local bool spared __attribute__((tls_model("initial-exec")));

__attribute__((constructor)) static void start(void) {
        _cleanup_(closep) int fd = open(strempty(getenv("SCARCE_MEMORY")), O_RDWR | O_CLOEXEC);
        void *mapped = mmap(NULL, sizeof *countdown, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

        countdown = mapped == MAP_FAILED ? NULL : mapped;
}

/* nss_wrapper allocates on its way out. */
__attribute__((destructor)) static void stop(void) {
        countdown = NULL;
}

static bool fails(void) {
        int32_t left = countdown && !spared ? *countdown : 0;

        while (left > 0 && !atomic_compare_exchange_weak(countdown, &left, left - 1))
                continue;
        if (left == 1)
                errno = ENOMEM;
        return left == 1;
}

#define DEFINE(type, function, parameters, arguments)   \
        type function parameters {                      \
                static __typeof__(&(function)) next;    \
                next = next ?: NEXT(function);          \
                return fails() ? NULL : next arguments; \
        }

DEFINE(void *, malloc, (size_t size), (size))
DEFINE(void *, calloc, (size_t nmemb, size_t size), (nmemb, size))
DEFINE(void *, realloc, (void *ptr, size_t size), (ptr, size))

/* Under ASan, this one does not go through malloc(). */
char *strdup(const char *s) {
        char *copy = malloc(strlen(s) + 1);

        return copy ? memcpy(copy, s, strlen(s) + 1) : NULL;
}

/* ASan calls this in each new thread, and gives up if it fails. */
int pthread_getattr_np(pthread_t th, pthread_attr_t *attr) {
        spared = true;
        int r = NEXT(pthread_getattr_np)(th, attr);
        spared = false;
        return r;
}
