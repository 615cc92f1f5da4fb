#include "sim/report/export.h"

#include <csv.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/number.h"
#include "sim/base/outfile.h"
#include "sim/base/suggest.h"
#include "sim/store/trace_reader.h"

enum { BLOCK_ROWS = 2048 };

typedef struct {
  text_list datasets, names;
} column_list;

static void add_column(column_list *columns, const char *dataset, const char *name) {
  text_list_add(&columns->datasets, "%s", dataset);
  text_list_add(&columns->names, "%s", name);
}

static void columns_free(column_list *columns) {
  text_list_free(&columns->datasets);
  text_list_free(&columns->names);
}

// Takes over `members`, which are relative to `prefix`.
static void add_members(column_list *columns, const char *prefix, text_list members) {
  for (size_t k = 0; k < members.count; k++) {
    char *dataset = format_text("%s%s", prefix, members.items[k]);
    char *name = store_dotted_name(members.items[k]);
    add_column(columns, dataset, name);
    free(name);
    free(dataset);
  }
  text_list_free(&members);
}

static column_list all_columns(store *file) {
  column_list all = {0};
  if (store_format_of(file) == STORE_TRACE) {
    add_column(&all, "time", "time");
    add_members(&all, "", trace_signals(file));
  } else {
    add_members(&all, "parameters/", store_list(file, "parameters"));
    add_members(&all, "runs/", store_list(file, "runs"));
  }
  return all;
}

// A group's name stands for all that is in it, and an HDF5 path for its dotted form.
static bool choose(const column_list *all, const char *given, bool *taken, column_list *chosen,
                   fault *error) {
  char *pattern = store_dotted_name(given + (given[0] == '/'));
  char *below = format_text("%s.*", pattern);
  suggestion hint = {.word = pattern};
  bool found = false;
  for (size_t k = 0; k < all->names.count; k++) {
    const char *name = all->names.items[k];
    suggestion_offer(&hint, name);
    if (strcmp(pattern, name) == 0 || fnmatch(pattern, name, 0) == 0 ||
        fnmatch(below, name, 0) == 0) {
      if (!taken[k]) {
        add_column(chosen, all->datasets.items[k], name);
      }
      found = taken[k] = true;
    }
  }
  free(below);
  free(pattern);
  return found || bad_input(error, "nothing is named \"%s\"%s", given, hint.text);
}

static bool choose_columns(store *file, const export_request *request, column_list *chosen,
                           fault *error) {
  column_list all = all_columns(file);
  bool *taken = allocate(all.names.count, sizeof *taken);
  bool ok = store_format_of(file) != STORE_TRACE || choose(&all, "time", taken, chosen, error);
  ok = ok && (request->pattern_count || choose(&all, "*", taken, chosen, error));
  for (size_t k = 0; ok && k < request->pattern_count; k++) {
    ok = choose(&all, request->patterns[k], taken, chosen, error);
  }
  if (!ok) {
    fault_prefix(error, "%s", request->input);
  }
  free(taken);
  columns_free(&all);
  return ok;
}

// A spreadsheet would run a cell that starts like a formula; an apostrophe makes it text.
static void write_text(FILE *out, const char *text) {
  char *cell = format_text("%s%s", text[0] && strchr("=+-@\t\r", text[0]) ? "'" : "", text);
  if (strpbrk(cell, ",;\t\"\r\n")) {
    csv_fwrite(out, cell, strlen(cell));
  } else {
    fputs(cell, out);
  }
  free(cell);
}

// Some rows of one column.
typedef struct {
  text_list texts;  // if it is text
  uint64_t *wholes; // if it is whole numbers, such as seeds, which a double would round
  double numbers[BLOCK_ROWS];
} column_block;

static void write_row(FILE *out, const column_block *blocks, size_t count, size_t row) {
  for (size_t k = 0; k < count; k++) {
    if (blocks[k].texts.count) {
      write_text(out, blocks[k].texts.items[row]);
    } else if (blocks[k].wholes) {
      fprintf(out, "%" PRIu64, blocks[k].wholes[row]);
    } else if (!isnan(blocks[k].numbers[row])) {
      fputs(number_format(blocks[k].numbers[row]).text, out);
    }
    fputc(k + 1 < count ? ',' : '\n', out);
  }
}

static void write_block(FILE *out, store *file, const export_request *request,
                        const text_list *datasets, size_t first, size_t rows) {
  column_block *blocks = allocate(datasets->count, sizeof *blocks);
  for (size_t k = 0; k < datasets->count; k++) {
    if (store_is_text(file, datasets->items[k])) {
      blocks[k].texts = store_get_texts(file, datasets->items[k], first, rows);
    } else if (store_is_whole(file, datasets->items[k])) {
      blocks[k].wholes = allocate(rows, sizeof(uint64_t));
      store_get_wholes(file, datasets->items[k], first, rows, blocks[k].wholes);
    } else {
      store_get_numbers(file, datasets->items[k], first, rows, blocks[k].numbers);
    }
  }
  fault ignored; // the store keeps it
  for (size_t row = 0; row < rows && store_ok(file, &ignored); row++) {
    double time = blocks[0].numbers[row];
    if (!(time < request->from || time > request->to)) {
      write_row(out, blocks, datasets->count, row);
    }
  }
  for (size_t k = 0; k < datasets->count; k++) {
    text_list_free(&blocks[k].texts);
    free(blocks[k].wholes);
  }
  free(blocks);
}

static bool write_table(FILE *out, store *file, const export_request *request,
                        const column_list *columns, fault *error) {
  for (size_t k = 0; k < columns->names.count; k++) {
    write_text(out, columns->names.items[k]);
    fputc(k + 1 < columns->names.count ? ',' : '\n', out);
  }
  size_t length = store_length(file, store_format_of(file) == STORE_TRACE ? "time" : "runs/score");
  for (size_t first = 0; first < length && !ferror(out); first += BLOCK_ROWS) {
    size_t rows = length - first < BLOCK_ROWS ? length - first : BLOCK_ROWS;
    write_block(out, file, request, &columns->datasets, first, rows);
  }
  return store_ok(file, error);
}

static bool write_output(store *file, const export_request *request, const column_list *columns,
                         fault *error) {
  if (!request->output) {
    return write_table(stdout, file, request, columns, error);
  }
  outfile out;
  const text_list inputs = {(const char *[]){request->input}, 1};
  if (!outfile_open(&out, request->output, &inputs, error)) {
    return false;
  }
  if (!write_table(out.stream, file, request, columns, error)) {
    outfile_discard(&out);
    return false;
  }
  return outfile_commit(&out, error);
}

bool export_csv(const export_request *request, fault *error) {
  store *file = store_open(request->input, STORE_TRACE | STORE_SWEEP, error);
  if (!file) {
    return false;
  }
  bool windowed = isfinite(request->from) || isfinite(request->to);
  column_list columns = {0};
  bool ok = (!windowed || store_format_of(file) == STORE_TRACE ||
             bad_input(error, "%s: --from and --to are for a trace, and this is a sweep",
                       request->input)) &&
            choose_columns(file, request, &columns, error) &&
            write_output(file, request, &columns, error);
  columns_free(&columns);
  return store_close(file, error) && ok;
}
