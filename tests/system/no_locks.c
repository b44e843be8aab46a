/* Preloaded, this makes locks fail with REFUSAL, as on Lustre without `flock`. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>

static int is_lock(int command) {
  return command == F_GETLK || command == F_SETLK || command == F_SETLKW ||
         command == F_OFD_GETLK || command == F_OFD_SETLK || command == F_OFD_SETLKW;
}

#define WITHOUT_LOCKS(name)                                              \
  int name(int descriptor, int command, ...) {                           \
    va_list rest;                                                        \
    va_start(rest, command);                                             \
    void *argument = va_arg(rest, void *);                               \
    va_end(rest);                                                        \
    if (is_lock(command)) return errno = REFUSAL, -1;                    \
    int (*real)(int, int, ...) = dlsym(RTLD_NEXT, #name);                \
    return real(descriptor, command, argument);                          \
  }

WITHOUT_LOCKS(fcntl)
WITHOUT_LOCKS(fcntl64)

int flock(int descriptor, int operation) { return errno = REFUSAL, -1; }
