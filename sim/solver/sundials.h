// The calls that differ between SUNDIALS 6 and 7.
#ifndef SIM_SOLVER_SUNDIALS_H
#define SIM_SOLVER_SUNDIALS_H

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <stdbool.h>

// Both calls leave the library silent: its caller words the failures.
#if SUNDIALS_VERSION_MAJOR >= 7

static inline bool sundials_open(SUNContext *context) {
  if (SUNContext_Create(SUN_COMM_NULL, context) != 0) {
    return false;
  }
  SUNContext_ClearErrHandlers(*context);
  SUNLogger silent = NULL; // the context's own writes warnings to standard output
  SUNContext_GetLogger(*context, &silent);
  SUNLogger_SetWarningFilename(silent, "/dev/null");
  return true;
}

static inline void *sundials_create_bdf(SUNContext context) {
  return CVodeCreate(CV_BDF, context);
}

#else

static inline bool sundials_open(SUNContext *context) {
  return SUNContext_Create(NULL, context) == 0;
}

static inline void *sundials_create_bdf(SUNContext context) {
  void *memory = CVodeCreate(CV_BDF, context);
  if (memory) {
    CVodeSetErrFile(memory, NULL);
  }
  return memory;
}

#endif

#endif
