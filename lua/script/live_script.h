// A scenario's own code during a run: its script, its controller, its score and expectations.
#ifndef LUA_SCRIPT_LIVE_SCRIPT_H
#define LUA_SCRIPT_LIVE_SCRIPT_H

#include "lua/sandbox/sandbox.h"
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
  int unwoken;             // waits less wake-ups, since abandoned tasks were last let go
  size_t searched;         // files, for a call of sim:expect
  bool calls_expect;       // one of them may have one
  expectation *expectations;
  size_t expectation_count;
} live_script;

// live_script.c. Makes `sim` and the script's coroutine from what read_table kept.
void live_script_start(lua_State *L, live_script *run);
bool live_script_resume(void *context, const script_host *host, double *wait, fault *error);
void live_script_expect(lua_State *L, live_script *run, const char *text, bool met);
void live_script_push_sim(lua_State *L);

// Checks the command for `motor` at `index`. Raises an error if it is none.
double live_script_check_command(lua_State *L, int index, const char *motor);

// The index of the motor that the value at `index` names. Raises an error if there is none.
size_t live_script_check_motor(lua_State *L, const live_script *run, int index);

// tick.c
bool tick_control(void *context, const script_tick *tick, fault *error);

// unreached.c. A note is made on the coroutine that calls sim:expect or sim:wait.
bool unreached_is_possible(live_script *run); // if not, no wait need be noted
void unreached_note_call(lua_State *L, const char *text);
void unreached_note_wait(lua_State *L, live_script *run, double seconds);
void unreached_note_wake(lua_State *L, live_script *run);
void unreached_judge(lua_State *L, live_script *run); // when the run is over

// verdict.c
bool verdict_check(lua_State *L, fault *error); // the form of `expect`, when loading
bool verdict_finish(void *context, const script_host *host, run_result *result, fault *error);

#endif
