#include "sim/base/outfile.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/base/interrupt.h"
#include "sim/base/memory.h"
#include "sim/base/system.h"

enum { MOST_LINKS = 40 }; // as many as Linux follows

const char *path_base(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

int path_folder_length(const char *path) {
  return (int)(path_base(path) - path);
}

char *path_in(const char *folder, const char *name) {
  return format_text("%s%s", name[0] == '/' ? "" : folder[0] ? folder : "./", name);
}

char *path_absolute(const char *path) {
  char folder[PATH_MAX];
  return path[0] && path[0] != '/' && getcwd(folder, sizeof folder)
             ? format_text("%s/%s", folder, path)
             : format_text("%s", path);
}

static bool same_file(const struct stat *a, const struct stat *b) {
  return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool is_no_input(const char *path, const text_list *inputs, fault *error) {
  struct stat out;
  if (stat(path, &out) != 0 || !S_ISREG(out.st_mode)) {
    return true;
  }
  for (size_t k = 0; k < inputs->count; k++) {
    struct stat in;
    if (stat(inputs->items[k], &in) == 0 && same_file(&out, &in)) {
      return bad_input(error, "%s: the output would overwrite the input %s", path,
                       inputs->items[k]);
    }
  }
  return true;
}

// Renaming over `-o /dev/stdout >> log` would lose the log.
static bool is_standard_output(const struct stat *file) {
  struct stat out;
  return fstat(STDOUT_FILENO, &out) == 0 && same_file(file, &out);
}

// Unlike realpath, this also follows a link to a file that does not exist yet.
static char *follow_links(const char *path) {
  char *name = format_text("%s", path);
  char link[PATH_MAX];
  ssize_t length;
  for (int k = 0; k < MOST_LINKS && (length = readlink(name, link, sizeof link)) > 0; k++) {
    int folder = link[0] == '/' ? 0 : path_folder_length(name);
    char *next = format_text("%.*s%.*s", folder, name, (int)length, link);
    free(name);
    name = next;
  }
  return name;
}

static char *temporary_pattern(const char *target) {
  if (target) {
    return format_text("%.*s%.100s.partial-XXXXXX", path_folder_length(target), target,
                       path_base(target));
  }
  const char *folder = getenv("TMPDIR");
  return format_text("%s/ptcsim.partial-XXXXXX", folder && *folder ? folder : "/tmp");
}

static mode_t new_file_mode(void) {
  mode_t mask = umask(0);
  umask(mask);
  return 0666 & ~mask;
}

static bool cannot_write(const char *path, fault *error) {
  return failure(error, "%s: cannot write: %s", path, strerror(errno));
}

static void release(outfile *file) {
  interrupt_forget(file->temporary);
  free(file->temporary);
  free(file->path);
  free(file->target);
  *file = (outfile){0};
}

bool outfile_open(outfile *file, const char *path, const text_list *inputs, fault *error) {
  *file = (outfile){.inputs = inputs};
  if (!path[0]) {
    return bad_input(error, "the output's name is empty");
  }
  if (!is_no_input(path, inputs, error)) {
    return false;
  }
  struct stat old;
  bool exists = stat(path, &old) == 0;
  if (!path_base(path)[0] || (exists && S_ISDIR(old.st_mode))) {
    return bad_input(error, "%s: is a folder; the output needs a file name", path);
  }
  if (exists ? access(path, W_OK) != 0 : errno != ENOENT) {
    return cannot_write(path, error);
  }

  bool sent = exists && (!S_ISREG(old.st_mode) || is_standard_output(&old));
  file->path = format_text("%s", path);
  file->target = sent ? NULL : follow_links(path);
  file->temporary = temporary_pattern(file->target);
  int descriptor = mkstemp(file->temporary);
  if (descriptor < 0 || !(file->stream = fdopen(descriptor, "w+"))) {
    cannot_write(sent ? file->temporary : path, error);
    release(file);
    return false;
  }
  interrupt_remove_on_death(file->temporary);
  if (!sent) {
    fchmod(descriptor, exists ? old.st_mode & 0777 : new_file_mode());
  }
  return true;
}

bool outfile_hasten(const outfile *file) {
  return system_sync_contents(fileno(file->stream));
}

static bool send_bytes(const outfile *file) {
  struct stat target;
  bool standard = stat(file->path, &target) == 0 && is_standard_output(&target);
  FILE *out = standard ? stdout : fopen(file->path, "w");
  if (!out) {
    return false;
  }
  rewind(file->stream);
  char block[BUFSIZ];
  size_t size;
  while ((size = fread(block, 1, sizeof block, file->stream)) > 0 && !ferror(out)) {
    fwrite(block, 1, size, out);
  }
  bool ok = !ferror(file->stream) && !ferror(out);
  return (standard ? fflush(out) : fclose(out)) == 0 && ok;
}

// The bytes must be on the disk before the name is, or a power cut could leave an empty file.
static bool replace_target(const outfile *file) {
  return (fsync(fileno(file->stream)) == 0 || errno == EINVAL) &&
         rename(file->temporary, file->target) == 0;
}

bool outfile_commit(outfile *file, fault *error) {
  if (!is_no_input(file->path, file->inputs, error)) {
    outfile_discard(file);
    return false;
  }
  bool ok = fflush(file->stream) == 0 && !ferror(file->stream) &&
            (file->target ? replace_target(file) : send_bytes(file));
  if (!ok) {
    cannot_write(file->path, error);
  }
  if (!ok || !file->target) {
    unlink(file->temporary);
  }
  fclose(file->stream);
  release(file);
  return ok;
}

void outfile_discard(outfile *file) {
  unlink(file->temporary);
  fclose(file->stream);
  release(file);
}

bool outfile_write(const char *path, const void *bytes, size_t size, fault *error) {
  static const text_list no_inputs;
  outfile file;
  if (!outfile_open(&file, path, &no_inputs, error)) {
    return false;
  }
  fwrite(bytes, 1, size, file.stream);
  return outfile_commit(&file, error);
}
