// Debian's archives of Lua and HDF5 take the standard streams for variables of their own program,
// which a shared library cannot offer. The linker's --wrap points them at these copies.
#include <stdio.h>

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming):
// the linker's names
extern FILE *__real_stdin;
extern FILE *__real_stdout;
extern FILE *__real_stderr;
__attribute__((visibility("hidden"))) FILE *__wrap_stdin;
__attribute__((visibility("hidden"))) FILE *__wrap_stdout;
__attribute__((visibility("hidden"))) FILE *__wrap_stderr;

__attribute__((constructor)) static void copy_streams(void) {
  __wrap_stdin = __real_stdin;
  __wrap_stdout = __real_stdout;
  __wrap_stderr = __real_stderr;
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)
