// The options with which a command names one run.
#ifndef SIM_CLI_REQUEST_H
#define SIM_CLI_REQUEST_H

#include "sim/cli/command.h"
#include "sim/model/request.h"

// clang-format off
#define REQUEST_OPTIONS                                                             \
  {"set", 0, "PATH=VALUE", "change a value in the scenario; may be repeated"},      \
  {"seed", 0, "N", "seed of sensor noise, math.random and --draw (0)"},             \
  {"draw", 0, NULL, "draw each part from its tolerances, instead of nominal"}
// clang-format on

// The first operand is the scenario. The request points into the arguments.
static inline bool cli_request(const cli_arguments *arguments, run_request *request, fault *error) {
  text_list assignments = cli_all(arguments, "set");
  *request = (run_request){.file = arguments->operands.items[0],
                           .assignments = assignments.items,
                           .assignment_count = assignments.count,
                           .draw = cli_flag(arguments, "draw")};
  return cli_whole(arguments, "seed", 0, UINT64_MAX, &request->seed, error);
}

#endif
