// The calls that differ between SUNDIALS 6 and 7.
#ifndef SIM_ANALYSIS_SUNDIALS_H
#define SIM_ANALYSIS_SUNDIALS_H

#include <cvode/cvode.h>

// NULL on failure.
static inline SUNContext sundials_context(void) {
  SUNContext context = NULL;
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_Create(SUN_COMM_NULL, &context);
#else
  SUNContext_Create(NULL, &context);
#endif
  return context;
}

// Stops CVODE from writing to standard error.
static inline void sundials_silence(SUNContext context, void *cvode) {
#if SUNDIALS_VERSION_MAJOR >= 7
  (void)cvode;
  SUNContext_ClearErrHandlers(context);
#else
  (void)context;
  CVodeSetErrFile(cvode, NULL);
#endif
}

#endif
