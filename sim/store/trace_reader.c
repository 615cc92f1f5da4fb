#include "sim/store/trace_reader.h"

#include <stdlib.h>

#include "sim/base/memory.h"

enum { BLOCK_VALUES = 1 << 20, LEAST_BLOCK_SAMPLES = 64 };

text_list trace_signals(store *file) {
  static const char *const groups[] = {"banks", "batteries", "controller", "loads", "motors"};
  text_list all = {0};
  for (size_t g = 0; g < COUNT_OF(groups); g++) {
    text_list members = store_list(file, groups[g]);
    for (size_t k = 0; k < members.count; k++) {
      char *dataset = format_text("%s/%s", groups[g], members.items[k]);
      text_list_add(&all, "%s", dataset);
      free(dataset);
    }
    text_list_free(&members);
  }
  return all;
}

trace_cursor cursor_open(store *file, const text_list *datasets) {
  size_t room = BLOCK_VALUES / (datasets->count + 1) + LEAST_BLOCK_SAMPLES;
  return (trace_cursor){.file = file,
                        .datasets = datasets,
                        .length = store_length(file, "time"),
                        .room = room,
                        .values = allocate(room * datasets->count, sizeof(double))};
}

void cursor_close(trace_cursor *cursor) {
  free(cursor->values);
}

static void load_block(trace_cursor *cursor, size_t first) {
  size_t left = cursor->length - first;
  cursor->first = first;
  cursor->count = left < cursor->room ? left : cursor->room;
  for (size_t k = 0; k < cursor->datasets->count; k++) {
    store_get_numbers(cursor->file, cursor->datasets->items[k], first, cursor->count,
                      cursor->values + k * cursor->room);
  }
}

double cursor_value(trace_cursor *cursor, size_t sample, size_t dataset) {
  if (sample < cursor->first || sample >= cursor->first + cursor->count) {
    load_block(cursor, sample);
  }
  return cursor->values[dataset * cursor->room + sample - cursor->first];
}
