#include "sim/store/inputs.h"

#include <stdio.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/outfile.h"

typedef struct {
  char text[128];
} member_path;

static member_path member(const char *group, const char *name) {
  member_path path;
  snprintf(path.text, sizeof path.text, "%s/%s", group, name);
  return path;
}

// Files go by number, since their names are not identifiers that MATLAB could use.
static member_path text_member(const char *group, size_t index) {
  member_path path;
  snprintf(path.text, sizeof path.text, "%s/text_%zu", group, index);
  return path;
}

void inputs_put(store *file, const char *group, const run_request *request,
                const source_list *sources) {
  const char **names = allocate(sources->count, sizeof *names);
  for (size_t k = 0; k < sources->count; k++) {
    const source_file *source = &sources->files[k];
    names[k] = k ? source->name : path_base(source->name);
    store_put_bytes(file, text_member(group, k).text, source->text, source->size);
  }
  store_put_texts(file, member(group, "files").text, names, sources->count);
  free(names);
  store_put_texts(file, member(group, "assignments").text, request->assignments.items,
                  request->assignments.count);
  store_put_whole(file, member(group, "seed").text, request->seed);
  store_put_whole(file, member(group, "draw").text, request->draw);
  if (request->driven) {
    store_put_whole(file, member(group, "driven").text, 1);
  }
}

static source_list *get_sources(store *file, const char *group) {
  text_list names = store_get_all_texts(file, member(group, "files").text);
  if (names.count == 0) {
    store_reject(file, member(group, "files").text);
  }
  source_list *sources = allocate(1, sizeof *sources);
  *sources = (source_list){allocate(names.count, sizeof(source_file)), names.count};
  for (size_t k = 0; k < names.count; k++) {
    source_file *source = &sources->files[k];
    source->name = format_text("%s", names.items[k]);
    source->text = store_get_bytes(file, text_member(group, k).text, &source->size);
  }
  text_list_free(&names);
  return sources;
}

stored_inputs inputs_get(store *file, const char *group) {
  stored_inputs inputs = {.sources = get_sources(file, group)};
  inputs.request = (run_request){
      .file = inputs.sources->count ? inputs.sources->files[0].name : "",
      .sources = inputs.sources,
      .assignments = store_get_all_texts(file, member(group, "assignments").text),
  };
  inputs.request.seed = store_get_whole(file, member(group, "seed").text);
  inputs.request.draw = store_get_whole(file, member(group, "draw").text) != 0;
  return inputs;
}

void inputs_free(stored_inputs *inputs) {
  if (inputs->sources) {
    sources_free(inputs->sources);
    free(inputs->sources);
  }
  text_list_free(&inputs->request.assignments);
  *inputs = (stored_inputs){0};
}
