// A scenario's `log`, once read_table has kept its tables.
#ifndef LUA_READER_READ_LOG_H
#define LUA_READER_READ_LOG_H

#include <lua.h>

#include "sim/base/fault.h"
#include "sim/model/robot_log.h"
#include "sim/model/scenario.h"

// Gives the scenario the log's length if it has no duration. `log` owns whatever is allocated.
bool read_log(lua_State *L, scenario *model, robot_log *log, fault *error);

#endif
