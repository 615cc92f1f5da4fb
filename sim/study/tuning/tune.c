#include "sim/study/tuning/tune.h"

#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/store/table.h"

// Each round checks one winner. Only the first few search anew, each with half the budget of the
// one before; later rounds fall back on the candidates already tried.
enum { MOST_ROUNDS = 12, SEARCH_ROUNDS = 3 };

enum { FIRST_LOOK = 16 }; // draws of a comparison; each later look doubles them

static const double MOST_WIDENING = 10; // K added to the margin after one failed validation

typedef struct {
  candidates pool;
  const tune_options *options;
  tune_result *result;
  size_t fresh_blocks; // of draws that have been used
} tuning;

static bool check_size(const study *subject, const tune_options *options, fault *error) {
  double hard_draws = HARD_PER_TRIAL * (MOST_ROUNDS + 1);
  double search = 2 * (double)options->tries * ((double)options->samples + hard_draws);
  double checks = (MOST_ROUNDS + MOST_VALIDATIONS + 2) * (double)options->validations;
  double runs = (search + checks) * (double)subject->scenario_count;
  return runs <= MOST_RUNS ||
         bad_input(error,
                   "this tuning may need %.3g runs, and the limit is %d; lower --samples, --tries "
                   "or --validate",
                   runs, MOST_RUNS);
}

static void begin_task(candidates *pool, const char *task, double end_at) {
  pool->rounds.task = task;
  pool->rounds.start_at = 0;
  pool->rounds.end_at = end_at;
}

// The scenarios' own values compete too, if they lie in the ranges.
static void add_own_values(candidates *pool) {
  const study *subject = pool->subject;
  setting chosen = {0};
  for (size_t k = 0; k < subject->axis_count; k++) {
    chosen.values[k] = subject->scenarios[0].own[k];
    if (axis_nearest(&subject->axes[k], chosen.values[k]) != chosen.values[k]) {
      return;
    }
  }
  candidates_add(pool, &chosen);
}

// The own setting goes first, to find hard draws before the search needs them.
static bool meet_own_setting(tuning *job, fault *error) {
  candidates *pool = &job->pool;
  begin_task(pool, "Finding hard draws", 1);
  candidates_add(pool, &(setting){.own = true});
  bool ok = candidates_scout(pool, error);
  add_own_values(pool);
  return ok;
}

// A winner that tripped shows how much margin the search can overstate, through its luck or its
// solver. Its neighbours would fail alike, so later winners must keep that much more. The cap is
// there because a fuse that has tripped runs on far past its trip temperature.
static void widen_margin(tuning *job, size_t rejected) {
  const tally *fresh = &winner_check(job->result)->runs;
  if (fresh->tripped) {
    double screened = job->pool.items[rejected].summary.runs.margin;
    double lost = fmin(screened - fresh->margin, MOST_WIDENING);
    candidates_set_margin(&job->pool, job->pool.margin + lost);
  }
}

// The first of a block of draws that nothing has seen.
static size_t fresh_samples(tuning *job) {
  return MOST_SCOUTED * job->options->samples + ++job->fresh_blocks * job->options->validations;
}

// A recommendation gives one value for each path, so the own setting needs one too.
static bool own_is_a_choice(const study *subject) {
  bool stated = true;
  for (size_t k = 0; k < subject->scenario_count; k++) {
    for (size_t j = 0; j < subject->axis_count; j++) {
      stated &= subject->scenarios[k].own[j] == subject->scenarios[0].own[j]; // false for NAN
    }
  }
  return stated;
}

static bool own_may_stay(const candidates *pool) {
  return pool->items[OWN_CANDIDATE].summary.safe && own_is_a_choice(pool->subject);
}

static bool browns_out(const candidates *pool, const trial *fresh) {
  return fresh->runs.browned_out || pool->items[fresh->index].summary.runs.browned_out;
}

static bool validate_own(tuning *job, trial *own, fault *error) {
  candidates *pool = &job->pool;
  begin_task(pool, "Validating the own setting", 1);
  bool ok = trial_extend(pool, own, job->options->validations, error) &&
            trial_judge(pool, own, pool->margin, error);
  job->result->found = job->result->keeps_own = ok && own_may_stay(pool);
  return ok;
}

// Runs both on ever more draws, until it is clear whether the own setting `*stays`.
static bool compare(tuning *job, trial *winner, trial *own, bool *stays, fault *error) {
  candidates *pool = &job->pool;
  const size_t most = job->options->validations;
  begin_task(pool, "Comparing the winner with the own setting", 1);
  comparison verdict = UNDECIDED;
  for (size_t look = FIRST_LOOK; verdict == UNDECIDED; look *= 2) {
    const size_t draws = look < most ? look : most;
    if (!trial_extend(pool, winner, draws, error) || !trial_extend(pool, own, draws, error)) {
      return false;
    }
    job->result->gain = paired_difference(winner->scores, own->scores, draws);
    if (!own_may_stay(pool) || !tally_is_safe(&own->runs, pool->margin) ||
        !tally_is_safe(&winner->runs, -INFINITY) ||
        (browns_out(pool, own) && !browns_out(pool, winner))) {
      return true;
    }
    verdict = compare_so_far(job->result->gain, draws, most);
  }
  *stays = verdict == NO_GAIN_SHOWN;
  return true;
}

// A winner with little margin to spare is screened first, and one that fails there uses up no
// validation. One that was not screened has still to show that it keeps the margin.
static bool validate_winner(tuning *job, trial *winner, fault *error) {
  candidates *pool = &job->pool;
  tune_result *result = job->result;
  const candidate *checked = &pool->items[winner->index];
  const size_t draws = job->options->validations;
  const bool screened =
      result->winner_count > 0 || !candidates_has_ample_margin(pool, winner->index);
  begin_task(pool, "Screening the winner", 1);
  if (screened && !candidates_screen(pool, winner->index, draws, error)) {
    return false;
  }
  if (!checked->summary.safe) {
    return true;
  }
  begin_task(pool, "Validating the winner", 1);
  if (!trial_extend(pool, winner, draws, error) ||
      !trial_judge(pool, winner, screened ? -INFINITY : pool->margin, error)) {
    return false;
  }
  result->winners[result->winner_count++] = trial_result(pool, winner);
  result->found = checked->summary.safe;
  if (!result->found) {
    widen_margin(job, winner->index);
  }
  return true;
}

// Whatever made the own setting unsafe stays on record.
static void note_own_trial(tuning *job, const trial *own) {
  candidate *judged = &job->pool.items[OWN_CANDIDATE];
  validation *kept = &job->result->own_fresh;
  if (!kept->draws || tally_is_safe(&kept->runs, job->pool.margin)) {
    *kept = trial_result(&job->pool, own);
  }
  judged->rejected |= !tally_is_safe(&kept->runs, job->options->margin);
  judged->summary.safe &= !judged->rejected;
}

static bool check_winner(tuning *job, size_t index, fault *error) {
  candidates *pool = &job->pool;
  tune_result *result = job->result;
  trial winner = trial_open(index, fresh_samples(job));
  trial own = trial_open(OWN_CANDIDATE, winner.first_sample);
  const bool contested = own_may_stay(pool);
  bool own_stays = false;
  bool ok = (!contested || compare(job, &winner, &own, &own_stays, error)) &&
            (!own_stays || validate_own(job, &own, error));
  if (result->keeps_own) {
    result->winners[result->winner_count++] = trial_result(pool, &winner);
  } else {
    ok = ok && validate_winner(job, &winner, error);
  }
  // An own setting that cannot stay gets one look, only to show what changing it gains or costs.
  if (ok && !contested && result->found && pool->items[OWN_CANDIDATE].summary.runs.done) {
    ok = compare(job, &winner, &own, &own_stays, error);
  }
  if (ok && own.met.count) {
    note_own_trial(job, &own);
  }
  if (ok && !result->found) {
    char *text = setting_text(pool->subject, &pool->items[index].summary.chosen);
    runner_note(pool->rounds.work, "%s did not pass its %s; looking for a safer setting.", text,
                pool->items[index].rejected ? "validation" : "screen");
    free(text);
  }
  trial_close(&winner);
  trial_close(&own);
  return ok;
}

// When no other setting has passed.
static bool fall_back_on_own(tuning *job, fault *error) {
  if (job->result->found || job->result->scoreless || !own_may_stay(&job->pool)) {
    return true;
  }
  trial own = trial_open(OWN_CANDIDATE, fresh_samples(job));
  bool ok = validate_own(job, &own, error);
  job->result->own_fresh = trial_result(&job->pool, &own);
  trial_close(&own);
  return ok;
}

// A widened margin is a preference. If no candidate keeps it, it falls to the widest that one does
// keep, so that only the user's own margin can rule out every setting.
static bool choose_winner(tuning *job, size_t *winner, fault *error) {
  candidates *pool = &job->pool;
  double asked = job->options->margin;
  while (candidates_best(pool, winner, error)) {
    if (pool->items[*winner].summary.safe || pool->margin <= asked) {
      return true;
    }
    double widest = asked;
    for (size_t k = OWN_CANDIDATE + 1; k < pool->count; k++) {
      const candidate *other = &pool->items[k];
      if (!other->rejected && tally_is_safe(&other->summary.runs, asked)) {
        widest = fmax(widest, other->summary.runs.margin);
      }
    }
    candidates_set_margin(pool, widest);
  }
  return false;
}

static bool is_scoreless(const candidates *pool, size_t winner) {
  bool scored = false;
  for (size_t k = 0; k < pool->count; k++) {
    scored |= fabs(tally_score(&pool->items[k].summary.runs)) > 0;
  }
  return !scored && pool->items[winner].summary.safe;
}

static bool find_winner(tuning *job, size_t *winner, fault *error) {
  candidates *pool = &job->pool;
  tune_result *result = job->result;
  for (unsigned round = 0; !result->found; round++) {
    begin_task(pool, round ? "Searching again" : "Searching", 0);
    size_t budget = round < SEARCH_ROUNDS ? job->options->tries >> round : 0;
    if ((budget && !search_run(pool, budget, round > 0, error)) ||
        !choose_winner(job, winner, error)) {
      return false;
    }
    result->scoreless = is_scoreless(pool, *winner);
    if (result->scoreless || !pool->items[*winner].summary.safe || round == MOST_ROUNDS ||
        result->winner_count == MOST_VALIDATIONS) {
      break;
    }
    if (!check_winner(job, *winner, error)) {
      return false;
    }
  }
  return true;
}

static void put_validations(store *file, const tune_result *result) {
  static const table_column columns[] = {
      {"tune/validation/setting", COLUMN_WHOLE, .meaning = "row of /settings"},
      {"tune/validation/draws", COLUMN_WHOLE, .meaning = "fresh draws"},
      {"tune/validation/tripped_draws", COLUMN_WHOLE, .meaning = "draws with a trip"},
      {"tune/validation/runs", COLUMN_WHOLE, .meaning = "runs made"},
      {"tune/validation/tripped_runs", COLUMN_WHOLE, .meaning = "runs with a trip"},
      {"tune/validation/score", COLUMN_NUMBER, .meaning = "mean score"},
      {"tune/validation/margin", COLUMN_NUMBER, .units = "K", .meaning = "least margin"},
      {"tune/validation/trip_probability_bound", COLUMN_NUMBER, .meaning = "at 95 % confidence"},
      {"tune/validation/brownout_runs", COLUMN_WHOLE, .meaning = "runs with a brown-out"},
      {"tune/validation/unfinished_draws", COLUMN_WHOLE, .meaning = "others, with a run not done"},
  };
  const size_t rows = result->winner_count + (own_check(result) != NULL);
  store_table *table = table_open(file, columns, COUNT_OF(columns), rows);
  for (size_t k = 0; k < rows; k++) {
    const validation *check = k < result->winner_count ? &result->winners[k] : own_check(result);
    table_append(table, (table_cell[]){{.whole = check->index},
                                       {.whole = check->draws},
                                       {.whole = check->tripped_draws},
                                       {.whole = check->runs.runs},
                                       {.whole = check->runs.tripped},
                                       {.number = tally_score(&check->runs)},
                                       {.number = check->runs.margin},
                                       {.number = check->bound},
                                       {.whole = check->runs.browned_out},
                                       {.whole = check->unfinished_draws}});
  }
  table_close(table);
}

static void write_run(void *writer, const run_row *row) {
  sweep_writer_add_run(writer, row);
}

static bool write_file(const tuning *job, size_t winner, const char *output, fault *error) {
  const candidates *pool = &job->pool;
  sweep_writer *writer = sweep_writer_open(output, pool->subject,
                                           runner_totals_of(pool->rounds.work), pool->count, error);
  if (!writer) {
    return false;
  }
  if (!runner_recall(pool->rounds.work, write_run, writer, error)) {
    sweep_writer_discard(writer);
    return false;
  }
  for (size_t k = 0; k < pool->count; k++) {
    sweep_writer_add_setting(writer, &pool->items[k].summary);
  }
  store *file = sweep_writer_store(writer);
  store_put_numbers(file, "tune/required_margin", &pool->margin, 1, "K");
  if (winner_check(job->result) || own_check(job->result)) {
    put_validations(file, job->result);
  }
  return sweep_writer_commit(writer, job->result->found ? (double)winner : NAN, error);
}

static bool tune(tuning *job, const char *output, fault *error) {
  const candidates *pool = &job->pool;
  size_t winner = 0;
  if (!meet_own_setting(job, error) || !find_winner(job, &winner, error) ||
      !fall_back_on_own(job, error)) {
    return false;
  }
  tune_result *result = job->result;
  winner = result->keeps_own ? OWN_CANDIDATE : winner;
  result->best = pool->items[winner].summary;
  result->own = pool->items[OWN_CANDIDATE].summary;
  result->margin = pool->margin;
  result->settings_tried = pool->count - 1;
  result->runs = runner_totals_of(pool->rounds.work).rows;
  result->rounds = runner_totals_of(pool->rounds.work).rounds;
  result->first_failure = pool->rounds.first_failure;
  return !output || write_file(job, winner, output, error);
}

bool tune_run(const study_context *context, const tune_options *options, tune_result *result,
              fault *error) {
  const study *subject = context->subject;
  if (!check_size(subject, options, error)) {
    return false;
  }
  char *purpose =
      format_text("tune %zu %zu %zu %a", (size_t)options->samples, (size_t)options->tries,
                  (size_t)options->validations, options->margin);
  runner *work = runner_open(context, purpose, error);
  free(purpose);
  if (!work) {
    return false;
  }
  *result = (tune_result){*options, .gain = {NAN, NAN}};
  tuning job = {{subject,
                 {work, .scenario_count = subject->scenario_count},
                 options->samples,
                 .margin = options->margin},
                options,
                .result = result};
  bool ok = tune(&job, context->output, error);
  candidates_free(&job.pool);
  runner_close(work, ok, error);
  return ok;
}

own_verdict tune_judge_own(const tune_result *result) {
  const validation *own = own_check(result);
  if (own->tripped_draws || result->own.runs.tripped) {
    return OWN_TRIPS;
  }
  if (!tally_is_safe(&own->runs, -INFINITY) || !tally_is_safe(&result->own.runs, -INFINITY)) {
    return OWN_FAILS;
  }
  if (own->runs.browned_out || result->own.runs.browned_out) {
    return OWN_BROWNS_OUT;
  }
  if (!result->own.safe || own->runs.margin < result->margin) {
    return OWN_LACKS_MARGIN;
  }
  return result->gain.mean > result->gain.noise ? OWN_SCORES_LESS : OWN_IS_NO_CHOICE;
}
