// The sweep file, as docs/sweep-format.md specifies it: written by a study, and read to run one of
// its rows again.
#ifndef SIM_STUDY_SWEEP_SWEEP_FILE_H
#define SIM_STUDY_SWEEP_SWEEP_FILE_H

#include "sim/store/inputs.h"
#include "sim/store/table.h"
#include "sim/study/execution/runner.h"

// Names that the writer and the reader share. The second is a new string: a scenario's group.
extern const table_column FIGURE_COLUMNS[FIGURE_COUNT];
char *layout_scenario(size_t index);

// One row of /settings.
typedef struct {
  setting chosen;
  tally runs;
  double score;
  bool safe;
  bool partial; // tuning dropped it before it had met every draw, so its score is an estimate
} setting_summary;

typedef struct sweep_writer sweep_writer;

// Call once every run is made. Returns NULL on failure.
sweep_writer *sweep_writer_open(const char *path, const study *subject, runner_totals totals,
                                size_t setting_count, fault *error);
void sweep_writer_add_run(sweep_writer *writer, const run_row *row);
void sweep_writer_add_setting(sweep_writer *writer, const setting_summary *summary);
// With several scenarios, after each setting of a grid: its runs in each of them.
void sweep_writer_add_breakdown(sweep_writer *writer, size_t setting_index,
                                const tally *by_scenario);
store *sweep_writer_store(sweep_writer *writer); // for further groups

// Each releases the writer. `best` is a row of /settings, or NAN.
bool sweep_writer_commit(sweep_writer *writer, double best, fault *error);
void sweep_writer_discard(sweep_writer *writer);

// Reads one run, counted from 0, so that it can be made again from the file alone. Release `inputs`
// with inputs_free, even on failure.
bool sweep_read_run(store *file, size_t row, stored_inputs *inputs, run_outcome *stored,
                    fault *error);

// The first row in which the best setting meets a scenario; SIZE_MAX if there is none.
size_t sweep_best_row(store *file, size_t scenario_index);

#endif
