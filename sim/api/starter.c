// A starter scenario, and the files that give an editor completion.
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lua/shipped.h"
#include "sim/api/tools.h"
#include "sim/base/memory.h"
#include "sim/base/outfile.h"

static const char editor_settings[] = "{\n"
                                      "  \"runtime.version\": \"Lua 5.4\",\n"
                                      "  \"workspace.library\": [\"" EDITOR_FOLDER "\"]\n"
                                      "}\n";

static bool cannot_create(const char *path, fault *error) {
  bool misnamed = errno == ENOENT || errno == ENOTDIR;
  fault_set(error, misnamed ? STATUS_BAD_INPUT : STATUS_FAILED, "cannot create %s: %s", path,
            strerror(errno));
  return false;
}

// Claims the name first, so that not even a file that appears meanwhile is replaced.
static bool write_new(const char *path, const char *text, fault *error) {
  int claim = open(path, O_WRONLY | O_CREAT | O_EXCL, 0666);
  if (claim < 0) {
    return errno == EEXIST ? bad_input(error, "%s already exists, and init never overwrites", path)
                           : cannot_create(path, error);
  }
  close(claim);
  bool ok = outfile_write(path, text, strlen(text), error);
  if (!ok) {
    unlink(path);
  }
  return ok;
}

static bool write_folder(const char *parent, const char *name, const embedded_file *files,
                         fault *error) {
  char *folder = format_text("%s/%s", parent, name);
  bool ok = mkdir(folder, 0777) == 0 || errno == EEXIST || cannot_create(folder, error);
  for (; ok && files->name; files++) {
    char *path = format_text("%s/%s", folder, files->name);
    ok = outfile_write(path, files->text, files->size, error);
    free(path);
  }
  free(folder);
  return ok;
}

bool starter_write(const char *path, fault *error) {
  return write_new(path, lua_starter->text, error);
}

bool starter_set_up_editor(const char *folder, bool *kept_settings, fault *error) {
  char *settings = format_text("%s/" EDITOR_SETTINGS, folder);
  *kept_settings = access(settings, F_OK) == 0;
  bool ok = write_folder(folder, EDITOR_FOLDER, lua_types, error) &&
            write_folder(folder, EDITOR_FOLDER "/ptcsim", lua_library, error) &&
            (*kept_settings || write_new(settings, editor_settings, error));
  free(settings);
  return ok;
}
