// Loads scenarios from text, and runs their scripts against a stand-in for the engine.
#ifndef TESTS_LUA_SUPPORT_H
#define TESTS_LUA_SUPPORT_H

#include <string.h>

#include "lua/load.h"
#include "sim/base/memory.h"
#include "tests/support/suite.h"

// A list for `request.assignments`, as in `(run_request){SET("duration=2")}`.
#define SET(...)                                                                                   \
  .assignments = {(const char *[]){__VA_ARGS__},                                                   \
                  sizeof((const char *[]){__VA_ARGS__}) / sizeof(const char *)}

#define assert_contains(text, part)                                                                \
  ck_assert_msg(strstr((text), (part)), "\"%s\" lacks \"%s\"", (text), (part))

// Loads "team/robot.lua", whose line 1 sets the local `s` to a valid scenario and whose line 2 is
// `changes`. It has the motors a, with a fuse, and b, with none, on one bank and one load, "wall".
// `request.sources` may add other files. NULL on failure.
loaded_scenario *load_with(const char *changes, run_request request, fault *error);

// The same, which must succeed, or must be refused with a message that holds `expected`.
loaded_scenario *must_load(const char *changes, run_request request);
void must_refuse(const char *changes, run_request request, const char *expected);

typedef struct {
  double time;
  double commands[2];
  scenario world;
  run_result result; // set what the verdict is to see
  fault error;
} stand_in;

// Runs the script to its end or to the duration, and then the verdict. The one signal is "twice",
// which is twice the time. Releases `loaded`; release `engine` with stand_in_free.
bool play(loaded_scenario *loaded, stand_in *engine);
void stand_in_free(stand_in *engine);

// Plays a scenario whose script is `body`, on line 2.
void must_play(const char *body);
void must_stop(const char *body, const char *expected);

#endif
