// What a report's scripts are given, as JSON. A failure to read is left in the store.
#ifndef SIM_REPORT_CONTENT_H
#define SIM_REPORT_CONTENT_H

#include <jansson.h>

#include "sim/store/store.h"

// `most_values` bounds the signals' points in all; beyond it they are thinned.
json_t *content_of_trace(store *file, size_t most_values);
json_t *content_of_sweep(store *file);

// Mends whatever in `text` is not UTF-8, and releases it.
json_t *content_take_text(char *text);

// A list, with null for what is not finite.
json_t *content_numbers(const double *values, size_t count);

// A dataset's first `most` elements as a list.
json_t *content_dataset(store *file, const char *path, size_t most);

// Every dataset below `group`, by its relative path.
json_t *content_group(store *file, const char *group, size_t most);

// Fails the store unless these datasets, a list that ends with NULL, exist and are equally long.
void content_require(store *file, const char *group, const char *const *names);

#endif
