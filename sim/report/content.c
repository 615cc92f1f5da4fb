#include "sim/report/content.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"

json_t *content_take_text(char *text) {
  if (!text_is_utf8(text, strlen(text))) {
    text_tidy(text);
  }
  json_t *string = json_string(text);
  free(text);
  return string;
}

json_t *content_numbers(const double *values, size_t count) {
  json_t *list = json_array();
  for (size_t k = 0; k < count; k++) {
    json_array_append_new(list, isfinite(values[k]) ? json_real(values[k]) : json_null());
  }
  return list;
}

json_t *content_dataset(store *file, const char *path, size_t most) {
  size_t count = store_length(file, path);
  count = count < most ? count : most;
  if (store_is_text(file, path)) {
    json_t *list = json_array();
    text_list texts = store_get_texts(file, path, 0, count);
    for (size_t k = 0; k < count; k++) {
      json_array_append_new(list, content_take_text(format_text("%s", texts.items[k])));
    }
    text_list_free(&texts);
    return list;
  }
  double *values = allocate(count, sizeof *values);
  store_get_numbers(file, path, 0, count, values);
  json_t *list = content_numbers(values, count);
  free(values);
  return list;
}

json_t *content_group(store *file, const char *group, size_t most) {
  json_t *object = json_object();
  text_list members = store_list(file, group);
  for (size_t k = 0; k < members.count; k++) {
    char *path = format_text("%s/%s", group, members.items[k]);
    json_object_set_new(object, members.items[k], content_dataset(file, path, most));
    free(path);
  }
  text_list_free(&members);
  return object;
}

void content_require(store *file, const char *group, const char *const *names) {
  size_t first_length = 0;
  for (size_t k = 0; names[k]; k++) {
    char *path = format_text("%s/%s", group, names[k]);
    size_t length = store_length(file, path);
    first_length = k ? first_length : length;
    if (length != first_length) {
      store_reject(file, path);
    }
    free(path);
  }
}
