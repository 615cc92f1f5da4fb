// The journal's first record identifies the study. Each later one is a run's plan and its reply.
#include "sim/study/execution/runner.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/interrupt.h"
#include "sim/base/memory.h"
#include "sim/base/outfile.h"
#include "sim/base/text.h"
#include "sim/study/execution/journal.h"

// How far each worker may run ahead of the oldest unfinished run. It bounds both the memory and
// the work that a kill can lose.
enum { LEAD_PER_WORKER = 64 };

struct runner {
  study *subject;
  executor *team;
  progress_watcher watcher;
  journal *journal;
  char *journal_path; // NULL if the journal is nameless
  size_t resumed;     // runs that the journal held at the start
  runner_totals totals;
  size_t window;
  packet *waiting; // replies that came early, by row modulo `window`; empty where there is none
  packet message, record;
};

void runner_note(const runner *work, const char *format, ...) {
  char text[2048];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  if (work->watcher.note) {
    work->watcher.note(work->watcher.context, text);
  }
}

static void pack_plan(const runner *work, const run_plan *plan, packet *record) {
  packet_reset(record, 0);
  packet_put_count(record, plan->setting_index);
  packet_put_count(record, plan->chosen.own);
  packet_put(record, plan->chosen.values, work->subject->axis_count * sizeof(double));
  packet_put_count(record, plan->scenario);
  packet_put_count(record, plan->sample);
  packet_put_count(record, plan->draw);
  packet_put_count(record, plan->stage);
  packet_put_count(record, work->totals.rounds);
}

// The caller releases `reply`.
static run_row unpack_record(runner *work, job_reply *reply) {
  packet *record = &work->record;
  record->cursor = 0;
  run_plan plan = {.setting_index = packet_get_count(record)};
  plan.chosen.own = packet_get_count(record);
  packet_get(record, plan.chosen.values, work->subject->axis_count * sizeof(double));
  plan.scenario = packet_get_count(record);
  plan.sample = packet_get_count(record);
  plan.draw = packet_get_count(record);
  plan.stage = (study_stage)packet_get_count(record);
  plan.round = packet_get_count(record);
  *reply = job_unpack_reply(record);
  for (size_t k = 0; k < reply->details.metric_count; k++) {
    size_t index = study_metric(work->subject, reply->details.metrics[k].name);
    if (index < MOST_METRICS) {
      reply->outcome.metrics[index] = reply->details.metrics[k].value;
    }
  }
  return (run_row){plan, reply->outcome, reply->cause, reply->reason, reply->details.extra};
}

static void pack_axis(const axis *varied, packet *identity) {
  packet_put_text(identity, varied->path);
  packet_put_count(identity, varied->count);
  packet_put(identity, (double[]){varied->from, varied->to, varied->step}, 3 * sizeof(double));
  for (size_t k = 0; (varied->words || varied->numbers) && k < varied->count; k++) {
    char *text = axis_text(varied, axis_value(varied, k));
    packet_put_text(identity, text);
    free(text);
  }
}

static void pack_identity(const study *subject, const char *purpose, packet *identity) {
  packet_reset(identity, 0);
  packet_put_count(identity, subject->code_identity);
  packet_put_text(identity, purpose);
  packet_put_count(identity, subject->seed);
  packet_put_count(identity, subject->allow_plugin);
  packet_put_texts(identity, &subject->assignments);
  packet_put_count(identity, subject->axis_count);
  for (size_t k = 0; k < subject->axis_count; k++) {
    pack_axis(&subject->axes[k], identity);
  }
  for (size_t k = 0; k < subject->scenario_count; k++) {
    sources_pack(&subject->scenarios[k].sources, identity);
  }
}

// Files that a script reads only while it runs are not part of the identity.
static bool still_on_disk(const study_scenario *target, const source_list *files) {
  bool same = true;
  for (size_t k = 0; same && k < files->count; k++) {
    char *path = study_file_path(target, files->files[k].name);
    fault ignored;
    char *text = text_read(path, NULL, &ignored);
    same = text && strcmp(text, files->files[k].text) == 0;
    free(text);
    free(path);
  }
  return same;
}

// Counts the runs that follow the identity. False if one of them read a file that has changed.
static bool count_resumable(runner *work) {
  bool current = true;
  while (current && journal_next(work->journal, &work->record)) {
    job_reply reply;
    size_t index = unpack_record(work, &reply).plan.scenario;
    current = still_on_disk(&work->subject->scenarios[index], &reply.details.read);
    job_reply_free(&reply);
    work->resumed++;
  }
  return current;
}

static bool resume_or_restart(runner *work, const char *purpose, fault *error) {
  packet *identity = &work->message;
  pack_identity(work->subject, purpose, identity);
  bool found = journal_next(work->journal, &work->record);
  bool usable = found && work->record.size == identity->size &&
                memcmp(work->record.bytes, identity->bytes, identity->size) == 0 &&
                count_resumable(work);
  journal_rewind(work->journal);
  if (usable) {
    runner_note(work, "Resuming after the %zu runs in %s.", work->resumed, work->journal_path);
    return journal_next(work->journal, &work->record) ||
           failure(error, "%s: cannot read", work->journal_path);
  }
  if (found) {
    runner_note(work, "Starting afresh: the files, options or program have changed since %s.",
                work->journal_path);
  }
  work->resumed = work->subject->metric_count = 0;
  return journal_append(work->journal, identity, error);
}

// Finds out now, not after the last run, whether the output can be written.
static bool place_journal(runner *work, const char *output, fault *error) {
  outfile trial;
  if (!outfile_open(&trial, output, &work->subject->inputs, error)) {
    return false;
  }
  work->journal_path = trial.target ? format_text("%s.journal", trial.target) : NULL;
  outfile_discard(&trial);
  return true;
}

runner *runner_open(const study_context *context, const char *purpose, fault *error) {
  runner *work = allocate(1, sizeof *work);
  *work = (runner){context->subject, context->team, .watcher = context->watcher};
  work->window = LEAD_PER_WORKER * executor_size(work->team);
  work->waiting = allocate(work->window, sizeof *work->waiting);
  if (!context->output || place_journal(work, context->output, error)) {
    work->journal = journal_open(work->journal_path, error);
  }
  if (!work->journal || !resume_or_restart(work, purpose, error)) {
    runner_close(work, false, error);
    return NULL;
  }
  return work;
}

void runner_close(runner *work, bool finished, fault *error) {
  size_t saved = work->totals.rows > work->resumed ? work->totals.rows : work->resumed;
  bool keep = !finished && work->journal_path && saved > 0;
  if (keep) {
    const fault cause = *error;
    fault_set(error, cause.status, "%s; %zu runs are saved in %s: repeat the command to resume",
              cause.message, saved, work->journal_path);
  }
  if (work->journal) {
    journal_close(work->journal, keep);
  }
  for (size_t k = 0; k < work->window; k++) {
    packet_free(&work->waiting[k]);
  }
  packet_free(&work->message);
  packet_free(&work->record);
  free(work->waiting);
  free(work->journal_path);
  free(work);
}

// Runs that start before a file is pinned each read it from disk, and must have found the same.
static bool pin_files(study_scenario *target, const source_list *files, fault *error) {
  for (size_t k = 0; k < files->count; k++) {
    const source_file *known = sources_find(&target->sources, files->files[k].name);
    if (known && strcmp(known->text, files->files[k].text) != 0) {
      return failure(error, "%s changed while it was being read", known->name);
    }
    sources_add(&target->sources, &files->files[k]);
  }
  return true;
}

// Gives the batch the run in `work->record`.
static bool hand_back(runner *work, const run_batch *batch, size_t index, fault *error) {
  job_reply reply;
  run_row row = unpack_record(work, &reply);
  bool ok = pin_files(&work->subject->scenarios[row.plan.scenario], &reply.details.read, error);
  for (size_t k = 0; k < reply.details.inputs.count; k++) {
    text_list_add_once(&work->subject->inputs, reply.details.inputs.items[k]);
  }
  if (row.outcome.status == RUN_DONE && !row.plan.chosen.own) {
    study_count_warnings(work->subject, &reply.details.warnings);
  }
  job_reply_free(&reply);
  runner_totals *totals = &work->totals;
  totals->rows++;
  if (row.outcome.status != RUN_DONE) {
    size_t length = strlen(row.reason);
    totals->reasons++;
    totals->longest_reason = length > totals->longest_reason ? length : totals->longest_reason;
  }
  batch->take(batch->context, index, &row);
  return ok;
}

static bool read_back(runner *work, fault *error) {
  if (interrupt_requested()) {
    return failure(error, "interrupted");
  }
  return journal_next(work->journal, &work->record) ||
         failure(error, "%s changed while it was in use",
                 work->journal_path ? work->journal_path : "a temporary file");
}

static bool dispatch(runner *work, const run_batch *batch, size_t index, size_t row, fault *error) {
  run_plan plan = batch->plan(batch->context, index);
  run_request request = plan_request(work->subject, &plan);
  // A scenario's files only ever grow in number.
  shared_part files = {job_pack(row, &request, &work->message),
                       request.sources->count * MOST_SCENARIOS + plan.scenario};
  text_list_free(&request.assignments);
  return executor_give(work->team, &work->message, files, error);
}

static bool await_reply(runner *work, fault *error) {
  if (!executor_take(work->team, &work->message, error)) {
    return false;
  }
  // Checked after the reply has come, so that a run which the signal cut short is never recorded.
  if (interrupt_requested()) {
    return failure(error, "interrupted");
  }
  if (work->message.size) {
    packet *slot = &work->waiting[job_row(&work->message) % work->window];
    packet_put(slot, work->message.bytes, work->message.size);
  }
  return true;
}

static bool record_run(runner *work, const run_batch *batch, size_t index, packet *reply,
                       fault *error) {
  run_plan plan = batch->plan(batch->context, index);
  pack_plan(work, &plan, &work->record);
  packet_put(&work->record, reply->bytes, reply->size);
  packet_free(reply);
  return journal_append(work->journal, &work->record, error) &&
         hand_back(work, batch, index, error);
}

static void show_progress(const runner *work, const run_batch *batch, size_t done) {
  if (work->watcher.progress) {
    double part = (double)done / (double)batch->count;
    work->watcher.progress(work->watcher.context, batch->task,
                           batch->start_at + part * (batch->end_at - batch->start_at));
  }
}

bool runner_perform(runner *work, const run_batch *batch, fault *error) {
  size_t first_row = work->totals.rows;
  size_t done = 0;
  bool ok = true;
  for (; ok && done < batch->count && first_row + done < work->resumed; done++) {
    ok = read_back(work, error) && hand_back(work, batch, done, error);
  }
  for (size_t given = done; ok && done < batch->count;) {
    packet *oldest = &work->waiting[(first_row + done) % work->window];
    if (given < batch->count && given - done < work->window && executor_has_room(work->team)) {
      ok = dispatch(work, batch, given, first_row + given, error);
      given++;
    } else if (oldest->size) {
      ok = record_run(work, batch, done++, oldest, error);
    } else {
      show_progress(work, batch, done);
      ok = await_reply(work, error);
    }
  }
  work->totals.rounds += batch->count > 0;
  return ok;
}

runner_totals runner_totals_of(const runner *work) {
  return work->totals;
}

bool runner_recall(runner *work, void (*take)(void *context, const run_row *row), void *context,
                   fault *error) {
  journal_rewind(work->journal);
  bool ok = read_back(work, error); // the identity
  for (size_t k = 0; ok && k < work->totals.rows; k++) {
    ok = read_back(work, error);
    if (ok) {
      job_reply reply;
      run_row row = unpack_record(work, &reply);
      job_reply_free(&reply);
      take(context, &row);
    }
  }
  return ok;
}
