#include "sim/control/c_names.h"

#include <stdio.h>
#include <string.h>

#include "sim/base/memory.h"

// Letters that both C11 and C++ take in an identifier: ASCII, Latin, Greek, Cyrillic, kana, Han and
// Hangul.
static const unsigned letters[][2] = {
    {'0', '9'},       {'A', 'Z'},       {'a', 'z'},      {0xC0, 0xD6},   {0xD8, 0xF6},
    {0xF8, 0x24F},    {0x3A3, 0x3C9},   {0x391, 0x3A1},  {0x400, 0x481}, {0x3041, 0x3096},
    {0x30A1, 0x30FA}, {0x4E00, 0x9FFF}, {0xAC00, 0xD7A3}};

static bool is_letter(unsigned code) {
  for (size_t k = 0; k < COUNT_OF(letters); k++) {
    if (code >= letters[k][0] && code <= letters[k][1]) {
      return true;
    }
  }
  return false;
}

static c_name spell(const char *name) {
  c_name spelt = {{0}};
  size_t used = 0;
  while (*name) {
    unsigned code = (unsigned char)*name;
    size_t length = 1;
    code &= code >= 0xF0 ? 0xFFU : code >= 0xE0 ? 0x0FU : code >= 0xC0 ? 0x1FU : 0xFFU;
    for (; ((unsigned char)name[length] & 0xC0) == 0x80; length++) {
      code = code << 6 | ((unsigned char)name[length] & 0x3FU);
    }
    size_t kept = is_letter(code) ? length : 1;
    memcpy(spelt.text + used, is_letter(code) ? name : "_", kept);
    used += kept;
    name += length;
  }
  return spelt;
}

static bool is_taken(const c_name *names, size_t count, const char *text) {
  for (size_t k = 0; k < count; k++) {
    if (strcmp(names[k].text, text) == 0) {
      return true;
    }
  }
  return false;
}

c_name *c_names(const void *parts, size_t count, size_t size) {
  c_name *names = allocate(count, sizeof *names);
  for (int changed = 0; changed < 2; changed++) {
    for (size_t k = 0; k < count; k++) {
      const char *name = (const char *)parts + k * size;
      c_name spelt = spell(name);
      size_t end = strlen(spelt.text);
      if ((strcmp(spelt.text, name) != 0) == changed) {
        for (int number = 2; is_taken(names, count, spelt.text); number++) {
          snprintf(spelt.text + end, sizeof spelt.text - end, "_%d", number);
        }
        names[k] = spelt;
      }
    }
  }
  return names;
}
