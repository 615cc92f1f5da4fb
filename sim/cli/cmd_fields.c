// ptcsim fields: the reference of a scenario's fields.
#include "sim/cli/options.h"
#include "sim/model/manual.h"

static bool fields(const cli_arguments *arguments, fault *error) {
  const char *table = arguments->operands.count ? arguments->operands.items[0] : NULL;
  if (!cli_flag(arguments, "types")) {
    return manual_write(stdout, table, error);
  }
  if (table) {
    return bad_input(error, "fields: --types covers every table, so leave out \"%s\"", table);
  }
  manual_write_types(stdout);
  return true;
}

const cli_command cmd_fields = {
    .name = "fields",
    .rank = 72,
    .summary = "List a scenario's fields with their units, defaults and ranges",
    .operands = "[TABLE]",
    .most_operands = 1,
    .options =
        (const cli_option[]){{"types", 0, NULL, "write LuaLS annotations, not Markdown"}, {0}},
    .details = "TABLE is one kind of table, such as motor, ptc, bridge, load or controller.",
    .examples = "ptcsim fields\n"
                "ptcsim fields load",
    .run = fields};
