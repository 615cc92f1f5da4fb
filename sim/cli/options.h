// A subcommand: its options, its help and its action, declared in one place; and how its options
// are read.
#ifndef SIM_CLI_OPTIONS_H
#define SIM_CLI_OPTIONS_H

#include "sim/api/studies.h"

typedef struct {
  const char *name;  // without the dashes
  char letter;       // the short form, or 0
  const char *value; // what follows it in the help, such as "N"; NULL for a flag
  const char *help;
} cli_option;

typedef struct cli_command cli_command;

typedef struct {
  const cli_command *command;
  text_list operands;
  text_list *given; // the values given for each of the command's options
} cli_arguments;

struct cli_command {
  const char *name;
  int rank;             // its place in `ptcsim --help`
  const char *summary;  // one line
  const char *operands; // as in the usage line, such as "SCENARIO..."
  size_t least_operands, most_operands;
  const cli_option *options; // ends with a NULL name
  const char *details;       // paragraphs for the help, or NULL
  const char *examples;      // one command on each line
  // Returning false prints the fault's message and exits with its status.
  bool (*run)(const cli_arguments *arguments, fault *error);
};

// `argv[0]` is the command's name. Release the arguments with cli_free, even on failure.
bool cli_parse(const cli_command *command, int argc, char **argv, cli_arguments *arguments,
               fault *error);
void cli_free(cli_arguments *arguments);

// Each takes the name of one of the command's options. Where one value is wanted, the last wins.
text_list cli_all(const cli_arguments *arguments, const char *name);
bool cli_flag(const cli_arguments *arguments, const char *name);
const char *cli_text(const cli_arguments *arguments, const char *name); // NULL if absent
bool cli_require(const cli_arguments *arguments, const char *name, fault *error);

// These leave `value` alone if the option is absent.
bool cli_number(const cli_arguments *arguments, const char *name, double low, double high,
                double *value, fault *error);
bool cli_whole(const cli_arguments *arguments, const char *name, uint64_t low, uint64_t high,
               uint64_t *value, fault *error);

// A new string: --output, or else the first operand's name with `extension`, in the working folder.
char *cli_output(const cli_arguments *arguments, const char *extension);

// The options that the commands for one run share, and those that the studies share.
// clang-format off
#define REQUEST_OPTIONS                                                             \
  {"set", 0, "PATH=VALUE", "change a value in the scenario; may be repeated"},      \
  {"seed", 0, "N", "seed of sensor noise, math.random and --draw (0)"},             \
  {"draw", 0, NULL, "draw each part from its tolerances, instead of nominal"}
#define STUDY_OPTIONS                                                                              \
  {"jobs", 'j', "N", "runs at a time (all cores); under MPI, one on each rank"},                   \
  {"set", 0, "PATH=VALUE", "change a value in every scenario; may be repeated"},                   \
  {"seed", 0, "N", "chooses the draws (0)"},                                                       \
  {"allow-plugin", 0, NULL, "let the scenarios load a native controller"},                         \
  {"json", 0, NULL, "print the result as JSON"}
// clang-format on

// The operands are the scenarios. Each request points into the arguments.
bool cli_request(const cli_arguments *arguments, run_request *request, fault *error);
bool cli_study_request(const cli_arguments *arguments, study_request *request, fault *error);

#endif
