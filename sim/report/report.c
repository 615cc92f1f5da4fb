#include "sim/report/report.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/base/embedded.h"
#include "sim/base/memory.h"
#include "sim/base/outfile.h"
#include "sim/report/content.h"
#include "sim/report/mat_file.h"

extern const embedded_file report_files[]; // the folder page/, and dygraphs

// Signal values in a report, at four bytes each, so that it stays small enough to e-mail.
enum { MOST_VALUES = 1000000 };

// A file's own name, with its folder only where two would otherwise look alike.
static json_t *label_of(const char *const *inputs, size_t count, size_t index) {
  const char *name = path_base(inputs[index]);
  const char *start = name;
  for (size_t k = 0; k < count; k++) {
    if (k != index && start == name && start > inputs[index] &&
        strcmp(path_base(inputs[k]), name) == 0) {
      for (start--; start > inputs[index] && start[-1] != '/';) {
        start--;
      }
    }
  }
  return content_take_text(format_text("%s", start));
}

static bool add_file(json_t *content, const char *const *inputs, size_t count, size_t index,
                     fault *error) {
  struct stat about;
  json_t *model = count == 1 && stat(inputs[0], &about) == 0 && S_ISREG(about.st_mode)
                      ? mat_read(inputs[0])
                      : NULL;
  if (json_object_get(model, "about")) { // the last that linearize writes
    json_object_set_new(model, "label", label_of(inputs, count, index));
    json_object_set_new(content, "linear", model);
    return true;
  }
  json_decref(model);
  store *file = store_open(inputs[index], STORE_TRACE | STORE_SWEEP, error);
  if (!file) {
    return false;
  }
  bool is_trace = store_format_of(file) == STORE_TRACE;
  if (!is_trace && count > 1) {
    store_close(file, error);
    return bad_input(error, "%s: only traces can be overlaid; give a sweep alone", inputs[index]);
  }
  json_t *item = is_trace ? content_of_trace(file, MOST_VALUES / count) : content_of_sweep(file);
  json_object_set_new(item, "label", label_of(inputs, count, index));
  json_object_set_new(item, "version",
                      content_take_text(store_text_label(file, "/", "ptcsim_version")));
  json_array_append_new(json_object_get(content, is_trace ? "traces" : "sweeps"), item);
  return store_close(file, error);
}

// With no "<" in it, nothing that a user wrote can end the script element that holds the JSON.
static int write_escaped(const char *text, size_t size, void *stream) {
  for (const char *angle; (angle = memchr(text, '<', size)); text = angle + 1) {
    fwrite(text, 1, (size_t)(angle - text), stream);
    fputs("\\u003c", stream);
    size -= (size_t)(angle - text) + 1;
  }
  fwrite(text, 1, size, stream);
  return 0;
}

// The source map is not embedded, and a browser's debugger would go looking for it.
static void write_embedded(FILE *stream, const char *name) {
  const embedded_file *file = embedded_find(report_files, name);
  const char *map = strstr(file->text, "//# sourceMappingURL");
  fwrite(file->text, 1, map ? (size_t)(map - file->text) : file->size, stream);
}

// Copies page.html, with each {{NAME}} replaced by that file, and {{content}} by the JSON.
static void write_page(FILE *stream, const json_t *content) {
  const char *rest = embedded_find(report_files, "page.html")->text;
  for (const char *open; (open = strstr(rest, "{{"));) {
    const char *close = strstr(open, "}}");
    char *name = format_text("%.*s", (int)(close - open - 2), open + 2);
    fwrite(rest, 1, (size_t)(open - rest), stream);
    if (strcmp(name, "content") == 0) {
      json_dump_callback(content, write_escaped, stream, JSON_COMPACT | JSON_REAL_PRECISION(14));
    } else {
      write_embedded(stream, name);
    }
    free(name);
    rest = close + 2;
  }
  fputs(rest, stream);
}

bool report_write(const text_list *inputs, const char *output, fault *error) {
  const size_t count = inputs->count;
  if (count > REPORT_MOST_TRACES) {
    return bad_input(error, "report: at most %d traces can be overlaid, not %zu",
                     REPORT_MOST_TRACES, count);
  }
  json_t *content = json_pack("{s[] s[]}", "traces", "sweeps");
  bool ok = true;
  for (size_t k = 0; ok && k < count; k++) {
    ok = add_file(content, inputs->items, count, k, error);
  }
  outfile page;
  ok = ok && outfile_open(&page, output, inputs, error);
  if (ok) {
    write_page(page.stream, content);
    ok = outfile_commit(&page, error);
  }
  json_decref(content);
  return ok;
}
