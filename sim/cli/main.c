// Finds the subcommand, prints help, and turns a fault into a message and an exit status.
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/interrupt.h"
#include "sim/base/suggest.h"
#include "sim/base/system.h"
#include "sim/cli/options.h"

#define COMMAND(name) extern const cli_command name;
#include "commands.inc"
#undef COMMAND

static int by_rank(const void *a, const void *b) {
  return (*(const cli_command *const *)a)->rank - (*(const cli_command *const *)b)->rank;
}

// Every command, in order of rank; ends with NULL.
static const cli_command *const *cli_commands(void) {
  static const cli_command *commands[] = {
#define COMMAND(name) &(name),
#include "commands.inc" // NOLINT(readability-duplicate-include): one list, expanded twice
      NULL};
  size_t count = 0;
  while (commands[count]) {
    count++;
  }
  qsort(commands, count, sizeof(const cli_command *), by_rank);
  return commands;
}

static void print_overview(FILE *out) {
  fputs("ptcsim simulates a robot's motors, PTC fuses and the firmware that protects them.\n\n"
        "Usage: ptcsim COMMAND [ARGUMENTS]\n\n",
        out);
  for (const cli_command *const *command = cli_commands(); *command; command++) {
    fprintf(out, "  %-10s %s\n", (*command)->name, (*command)->summary);
  }
  fputs("\nExamples:\n"
        "  ptcsim init robot.lua\n"
        "  ptcsim run robot.lua -o robot.h5 --set controller.engage=3\n"
        "  ptcsim report robot.h5 -o robot.html\n"
        "  ptcsim tune robot.lua --vary controller.engage=0.5:8 --vary controller.release=2:20\n\n"
        "ptcsim COMMAND --help explains a command; ptcsim --version prints the version.\n"
        "Exit status: 0 done, 1 an expectation failed or no setting is safe, 2 bad usage or\n"
        "input, 3 the solver or the file system failed.\n",
        out);
}

static void print_help(const cli_command *command) {
  printf("Usage: ptcsim %s %s%s[OPTIONS]\n\n%s.\n", command->name, command->operands,
         command->operands[0] ? " " : "", command->summary);
  if (command->details) {
    printf("\n%s\n", command->details);
  }
  puts("\nOptions:");
  for (const cli_option *option = command->options; option->name; option++) {
    char letter[] = {'-', option->letter, ',', 0};
    char form[64];
    snprintf(form, sizeof form, "%3s --%s %s", option->letter ? letter : "", option->name,
             option->value ? option->value : "");
    printf("  %-27s %s\n", form, option->help);
  }
  printf("  %-27s %s\n\nExamples:\n", "-h, --help", "show this help");
  for (const char *line = command->examples; *line; line += *line == '\n') {
    size_t length = strcspn(line, "\n");
    printf("  %.*s\n", (int)length, line);
    line += length;
  }
}

static bool is_help(const char *word) {
  return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static bool run_command(const cli_command *command, int argc, char **argv, fault *error) {
  for (int k = 1; k < argc; k++) {
    if (is_help(argv[k])) {
      print_help(command);
      return true;
    }
  }
  cli_arguments arguments;
  bool ok = cli_parse(command, argc, argv, &arguments, error) && command->run(&arguments, error);
  cli_free(&arguments);
  return ok;
}

static bool dispatch(int argc, char **argv, fault *error) {
  if (is_help(argv[0]) || strcmp(argv[0], "help") == 0) {
    print_overview(stdout);
    return true;
  }
  if (strcmp(argv[0], "--version") == 0) {
    puts("ptcsim " PTCSIM_VERSION);
    return true;
  }
  suggestion hint = {.word = argv[0]};
  for (const cli_command *const *command = cli_commands(); *command; command++) {
    if (strcmp((*command)->name, argv[0]) == 0) {
      return run_command(*command, argc, argv, error);
    }
    suggestion_offer(&hint, (*command)->name);
  }
  return bad_input(error, "unknown command \"%s\"%s", argv[0],
                   hint.text[0] ? hint.text : "; see ptcsim --help");
}

int main(int argc, char **argv) {
  if (argc < 2) {
    print_overview(stderr);
    return STATUS_BAD_INPUT;
  }
  interrupt_allow();
  system_widen_heap();
  system_note_program(argv[0]);
  fault error = {0};
  bool ok = dispatch(argc - 1, argv + 1, &error);
  if ((fflush(stdout) != 0 || ferror(stdout)) && ok) {
    ok = failure(&error, "cannot write to standard output: %s", strerror(errno));
  }
  if (!ok) {
    fprintf(stderr, "ptcsim: %s\n", error.message);
  }
  return (int)(ok ? STATUS_DONE : error.status);
}
