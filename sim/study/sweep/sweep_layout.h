// Names that the writer and the reader of sweep files share.
#ifndef SIM_STUDY_SWEEP_SWEEP_LAYOUT_H
#define SIM_STUDY_SWEEP_SWEEP_LAYOUT_H

#include "sim/store/table.h"
#include "sim/study/outcome.h"

extern const table_column FIGURE_COLUMNS[FIGURE_COUNT];

// Each is a new string: "GROUP/controller/engage" for "controller.engage", and a scenario's group.
char *layout_parameter(const char *group, const char *dotted_path);
char *layout_scenario(size_t index);

#endif
