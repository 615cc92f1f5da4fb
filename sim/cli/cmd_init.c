#include "sim/api/tools.h"
#include "sim/cli/options.h"

static bool set_up_editor(const char *folder, fault *error) {
  bool kept = false;
  if (!starter_set_up_editor(folder, &kept, error)) {
    return false;
  }
  printf("Wrote the types and a copy of the library to %s/" EDITOR_FOLDER "\n", folder);
  printf("%s %s/" EDITOR_SETTINGS "%s\n", kept ? "Kept" : "Wrote", folder,
         kept ? "; its workspace.library should list \"" EDITOR_FOLDER "\"" : "");
  return true;
}

static bool init(const cli_arguments *arguments, fault *error) {
  const char *given = arguments->operands.count ? arguments->operands.items[0] : NULL;
  if (cli_flag(arguments, "editor")) {
    return set_up_editor(given ? given : ".", error);
  }
  const char *path = given ? given : "scenario.lua";
  if (!starter_write(path, error)) {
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
        "With --editor it writes .luarc.json and the folder " EDITOR_FOLDER
        ", which give completion and\n"
        "help in any editor that uses the Lua language server. Repeat it after an upgrade to\n"
        "refresh that folder.",
    .examples = "ptcsim init robot.lua\n"
                "ptcsim init --editor",
    .run = init};
