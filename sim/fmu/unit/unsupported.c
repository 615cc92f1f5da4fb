// The functions that every FMU must have, and that this one's description rules out.
#include "sim/fmu/unit/fmi2.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"
// NOLINTBEGIN(readability-identifier-naming,misc-unused-parameters,readability-non-const-parameter):
// the standard's

#define FIXED(name, outcome, ...)                                                                  \
  fmi_status name(void *component, __VA_ARGS__);                                                   \
  fmi_status name(void *component, __VA_ARGS__) {                                                  \
    return (outcome);                                                                              \
  }

// All its variables are real.
#define NO_VARIABLES(name, ...)                                                                    \
  FIXED(name, count ? FMI_ERROR : FMI_OK, const unsigned *references, size_t count, __VA_ARGS__)

NO_VARIABLES(fmi2GetInteger, int *values)
NO_VARIABLES(fmi2GetBoolean, int *values)
NO_VARIABLES(fmi2GetString, const char **values)
NO_VARIABLES(fmi2SetInteger, const int *values)
NO_VARIABLES(fmi2SetBoolean, const int *values)
NO_VARIABLES(fmi2SetString, const char *const *values)

FIXED(fmi2GetFMUstate, FMI_ERROR, void **state)
FIXED(fmi2SetFMUstate, FMI_ERROR, void *state)
FIXED(fmi2FreeFMUstate, FMI_ERROR, void **state)
FIXED(fmi2SerializedFMUstateSize, FMI_ERROR, void *state, size_t *size)
FIXED(fmi2SerializeFMUstate, FMI_ERROR, void *state, char *bytes, size_t size)
FIXED(fmi2DeSerializeFMUstate, FMI_ERROR, const char *bytes, size_t size, void **state)
FIXED(fmi2GetDirectionalDerivative, FMI_ERROR, const unsigned *unknowns, size_t unknown_count,
      const unsigned *knowns, size_t known_count, const double *seeds, double *values)
FIXED(fmi2SetRealInputDerivatives, FMI_ERROR, const unsigned *references, size_t count,
      const int *orders, const double *values)
FIXED(fmi2GetRealOutputDerivatives, FMI_ERROR, const unsigned *references, size_t count,
      const int *orders, double *values)

// No step is ever left pending.
FIXED(fmi2GetStatus, FMI_DISCARD, int kind, fmi_status *value)
FIXED(fmi2GetRealStatus, FMI_DISCARD, int kind, double *value)
FIXED(fmi2GetIntegerStatus, FMI_DISCARD, int kind, int *value)
FIXED(fmi2GetBooleanStatus, FMI_DISCARD, int kind, int *value)
FIXED(fmi2GetStringStatus, FMI_DISCARD, int kind, const char **value)

fmi_status fmi2CancelStep(void *component);
fmi_status fmi2CancelStep(void *component) {
  return FMI_ERROR;
}
// NOLINTEND(readability-identifier-naming,misc-unused-parameters,readability-non-const-parameter)
