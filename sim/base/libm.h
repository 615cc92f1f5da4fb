// The maths functions that libm.c puts in the place of the system's.
#ifndef SIM_BASE_LIBM_H
#define SIM_BASE_LIBM_H

// The shared library behind them, or NULL if it is linked in.
const char *libm_library(void);

#endif
