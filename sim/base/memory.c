#include "sim/base/memory.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/fault.h"

// Everything uses this file. Naming a symbol of libm.c links that in too, even where only Lua or
// CVODE calls its functions.
extern void (*const libm_backend)(void);
__attribute__((used)) static const void *const needs_libm = &libm_backend;

static _Thread_local jmp_buf *escape;

jmp_buf *memory_escape_to(jmp_buf *place) {
  jmp_buf *before = escape;
  escape = place;
  return before;
}

static void *checked(void *block) {
  if (!block && escape) {
    longjmp(*escape, 1);
  }
  if (!block) {
    fputs("ptcsim: out of memory\n", stderr);
    _Exit(STATUS_FAILED); // exit() would let a worker process flush its parent's files
  }
  return block;
}

void *allocate(size_t count, size_t size) {
  return checked(calloc(count ? count : 1, size));
}

void *reallocate(void *block, size_t count, size_t size) {
  return checked(count > SIZE_MAX / size ? NULL : realloc(block, count ? count * size : 1));
}

void *duplicate(const void *block, size_t count, size_t size) {
  void *copy = allocate(count, size);
  return count ? memcpy(copy, block, count * size) : copy;
}

char *format_text_from(const char *format, va_list arguments) {
  va_list again;
  va_copy(again, arguments);
  size_t size = (size_t)vsnprintf(NULL, 0, format, again) + 1;
  va_end(again);
  char *text = allocate(size, 1);
  vsnprintf(text, size, format, arguments);
  return text;
}

char *format_text(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *text = format_text_from(format, arguments);
  va_end(arguments);
  return text;
}
