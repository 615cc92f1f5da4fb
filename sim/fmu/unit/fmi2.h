// The co-simulation interface of FMI 2.0, declared from the standard's text with plain C types: a
// component is a void *, a value reference an unsigned, and a Boolean an int.
#ifndef SIM_FMU_UNIT_FMI2_H
#define SIM_FMU_UNIT_FMI2_H

#include <stddef.h>

typedef enum { FMI_OK, FMI_WARNING, FMI_DISCARD, FMI_ERROR, FMI_FATAL, FMI_PENDING } fmi_status;
typedef enum { FMI_MODEL_EXCHANGE, FMI_CO_SIMULATION } fmi_kind;

typedef struct {
  void (*logger)(void *environment, const char *instance, fmi_status status, const char *category,
                 const char *format, ...);
  void *(*allocate)(size_t count, size_t size);
  void (*release)(void *block);
  void (*step_finished)(void *environment, fmi_status status);
  void *environment;
} fmi_callbacks;

// NOLINTBEGIN(readability-identifier-naming): the standard's names
const char *fmi2GetTypesPlatform(void);
const char *fmi2GetVersion(void);
fmi_status fmi2SetDebugLogging(void *component, int on, size_t count,
                               const char *const *categories);
void *fmi2Instantiate(const char *name, fmi_kind kind, const char *guid, const char *resources,
                      const fmi_callbacks *callbacks, int visible, int logging);
void fmi2FreeInstance(void *component);
fmi_status fmi2SetupExperiment(void *component, int has_tolerance, double tolerance, double start,
                               int has_stop, double stop);
fmi_status fmi2EnterInitializationMode(void *component);
fmi_status fmi2ExitInitializationMode(void *component);
fmi_status fmi2Terminate(void *component);
fmi_status fmi2Reset(void *component);
fmi_status fmi2GetReal(void *component, const unsigned *references, size_t count, double *values);
fmi_status fmi2SetReal(void *component, const unsigned *references, size_t count,
                       const double *values);
fmi_status fmi2DoStep(void *component, double time, double step, int no_going_back);
// NOLINTEND(readability-identifier-naming)

#endif
