// ptcsim init: writes a starter scenario, or the files that give an editor completion.
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lua/shipped.h"
#include "sim/base/memory.h"
#include "sim/base/outfile.h"
#include "sim/cli/command.h"

#define OWN_FOLDER ".ptcsim"

static const char editor_settings[] = "{\n"
                                      "  \"runtime.version\": \"Lua 5.4\",\n"
                                      "  \"workspace.library\": [\"" OWN_FOLDER "\"]\n"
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

static bool set_up_editor(const char *folder, fault *error) {
  if (!write_folder(folder, OWN_FOLDER, lua_types, error) ||
      !write_folder(folder, OWN_FOLDER "/ptcsim", lua_library, error)) {
    return false;
  }
  printf("Wrote the types and a copy of the library to %s/" OWN_FOLDER "\n", folder);
  char *settings = format_text("%s/.luarc.json", folder);
  bool exists = access(settings, F_OK) == 0;
  bool ok = exists || write_new(settings, editor_settings, error);
  if (exists) {
    printf("Kept %s; its workspace.library should list \"" OWN_FOLDER "\"\n", settings);
  } else if (ok) {
    printf("Wrote %s\n", settings);
  }
  free(settings);
  return ok;
}

static bool init(const cli_arguments *arguments, fault *error) {
  const char *given = arguments->operands.count ? arguments->operands.items[0] : NULL;
  if (cli_flag(arguments, "editor")) {
    return set_up_editor(given ? given : ".", error);
  }
  const char *path = given ? given : "scenario.lua";
  if (!write_new(path, lua_starter->text, error)) {
    return false;
  }
  printf("Wrote %s. Next: ptcsim run %s\n", path, path);
  return true;
}

const cli_command cmd_init = {
    .name = "init",
    .rank = 70,
    .summary = "Write a starter scenario, or set up an editor",
    .operands = "[FILE]",
    .most_operands = 1,
    .options =
        (const cli_option[]){{"editor", 0, NULL, "set up completion instead; FILE is a folder"},
                             {0}},
    .details =
        "Writes a small robot to FILE, or to scenario.lua. It never overwrites a file of yours.\n\n"
        "With --editor it writes .luarc.json and the folder " OWN_FOLDER
        ", which give completion and\n"
        "help in any editor that uses the Lua language server. Repeat it after an upgrade to\n"
        "refresh that folder.",
    .examples = "ptcsim init robot.lua\n"
                "ptcsim init --editor",
    .run = init};
