/* Preloaded by tests/servers.rs to behave as a network file system may. FAULT names the behaviour. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int is(const char *fault) { return strcmp(getenv("FAULT"), fault) == 0; }

static int fail(int code) {
    errno = code;
    return -1;
}

/* Whether the descriptor is for writing and its file has more than a header. */
static int has_written(int descriptor) {
    struct stat data;
    return descriptor > 2 && (fcntl(descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY && fstat(descriptor, &data) == 0 &&
           S_ISREG(data.st_mode) && data.st_size > 1000;
}

int close(int descriptor) {
    int full = is("quota-at-close") && has_written(descriptor);
    int outcome = REAL(close)(descriptor);
    return full ? fail(EDQUOT) : outcome;
}

int fsync(int descriptor) {
    struct stat data;
    if (is("quota-at-sync") && has_written(descriptor)) return fail(EDQUOT);
    if (is("bare") && fstat(descriptor, &data) == 0 && S_ISDIR(data.st_mode)) return fail(EINVAL);
    return REAL(fsync)(descriptor);
}

int flock(int descriptor, int operation) { return is("bare") ? fail(ENOSYS) : REAL(flock)(descriptor, operation); }

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument) {
    return is("no-threads") ? EAGAIN : REAL(pthread_create)(thread, attributes, start, argument);
}
