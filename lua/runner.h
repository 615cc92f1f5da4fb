// A scenario's own code during a run: its script, its controller, its score and expectations.
#ifndef LUA_RUNNER_H
#define LUA_RUNNER_H

#include "lua/sandbox.h"
#include "sim/model/script.h"

enum { MOST_EXPECTATIONS = 1000 };

typedef struct {
  sandbox *box;
  const scenario *model;
  lua_State *thread;       // the script's; NULL if there is none, or it has ended
  const script_host *host; // NULL unless the script or the verdict is running
  bool judging;            // the run is over
  double last_wait;        // s
  unsigned waits;          // since the count was last judged
  double waited;           // s that they add up to
  expectation *expectations;
  size_t expectation_count;
} runner;

// runner.c. Makes `sim` and the script's coroutine from what read_table kept.
void runner_start(lua_State *L, runner *run);
script runner_script(runner *run);
void runner_push_sim(lua_State *L);

// Checks the command for `motor` at `index`. Raises an error if it is none.
double runner_check_command(lua_State *L, int index, const char *motor);

// The index of the motor that the value at `index` names. Raises an error if there is none.
size_t runner_check_motor(lua_State *L, const runner *run, int index);

// tick.c
bool tick_control(void *context, const script_tick *tick, fault *error);

// verdict.c
bool verdict_check(lua_State *L, fault *error); // the form of `expect`, when loading
void verdict_expect(lua_State *L, runner *run, const char *text, bool met);
bool verdict_finish(void *context, const script_host *host, run_result *result, fault *error);

#endif
