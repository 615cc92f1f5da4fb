// Allocation that cannot return NULL. Every input has a size limit, so running out of memory is
// the machine's fault: it ends the program with a message and STATUS_FAILED. Release with free().
#ifndef SIM_BASE_MEMORY_H
#define SIM_BASE_MEMORY_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

// Until it is called with NULL, this thread jumps there in place of ending the program.
// Returns the place before.
jmp_buf *memory_escape_to(jmp_buf *place);

// Zeroed; `count` may be 0.
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));
void *reallocate(void *block, size_t count, size_t size) __attribute__((returns_nonnull));
void *duplicate(const void *block, size_t count, size_t size) __attribute__((returns_nonnull));

// A new string, as printf would write it.
char *format_text(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));
char *format_text_from(const char *format, va_list arguments) __attribute__((returns_nonnull));

#endif
