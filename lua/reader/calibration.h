// The file that `ptcsim calibrate` writes: `return { values = { PATH = number }, tolerances = {...}
// }`.
#ifndef LUA_READER_CALIBRATION_H
#define LUA_READER_CALIBRATION_H

#include <lua.h>

#include "sim/base/fault.h"

// Runs the file, and pushes a list of its values as "PATH=VALUE". Its tolerances are kept for
// read_kept, as CALIBRATED_TOLERANCES.
bool calibration_read(lua_State *L, const char *name, fault *error);

#define CALIBRATED_TOLERANCES "calibration.tolerances"

#endif
