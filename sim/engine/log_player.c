#include "sim/engine/log_player.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/engine/log_sensor.h"
#include "sim/engine/period_means.h"
#include "sim/model/walk.h"

#define TOLERANCE 1e-6 // of the bus voltages: a fit takes differences between runs
enum { SLOW_SENSOR_LOOKS = 3 };

static bool add_terms(log_player *player, size_t column, const char *text, double sign,
                      const signal_table *signals, fault *error) {
  path_text storage, other_storage;
  path_names pattern, path;
  const size_t before = player->term_count;
  if (!path_split(text, &storage, &pattern, error)) {
    return false;
  }
  for (size_t k = 0; k < signals->count; k++) {
    if (path_split(signals->infos[k].path, &other_storage, &path, error) &&
        path_matches(&pattern, &path)) {
      player->terms = reallocate(player->terms, player->term_count + 1, sizeof(log_term));
      player->terms[player->term_count++] =
          (log_term){column, sign, signals->sources[k], signals->infos[k].units};
    }
  }
  return player->term_count > before || signals_find(signals, text, error);
}

// "a + b - c", where each may have a "*".
static bool parse_sum(log_player *player, size_t column, const signal_table *signals,
                      fault *error) {
  const char *name = player->log->measured.items[column].name;
  const size_t first = player->term_count;
  double sign = 1;
  for (const char *rest = name; rest;) {
    const char *plus = strstr(rest, " + "), *minus = strstr(rest, " - ");
    const char *end = plus && (!minus || plus < minus) ? plus : minus;
    char term[LOG_NAME_SIZE];
    snprintf(term, sizeof term, "%.*s", (int)(end ? (size_t)(end - rest) : strlen(rest)), rest);
    if (!add_terms(player, column, term, sign, signals, error)) {
      return false;
    }
    sign = end == plus ? 1 : -1;
    rest = end ? end + 3 : NULL;
  }
  for (size_t k = first; k < player->term_count; k++) {
    if (strcmp(player->terms[k].units, player->terms[first].units) != 0) {
      return bad_input(error, "it adds %s to %s", player->terms[k].units,
                       player->terms[first].units);
    }
  }
  return true;
}

static bool need_live(void *context, const field_place *place, fault *error) {
  (void)context;
  return (place->entry->live && place->entry->type == FIELD_NUMBER) ||
         bad_input(error, "%s is not a number that can change during a run",
                   path_join(&place->path).text);
}

static bool is_live(const scenario *model, const char *text, fault *error) {
  path_text storage;
  path_names pattern;
  return path_split(text, &storage, &pattern, error) &&
         scenario_match(model, &pattern, need_live, NULL, error);
}

static bool blame(const char *kind, const log_column *column, fault *error) {
  fault_prefix(error, "log.%s[\"%s\"]", kind, column->name);
  return false;
}

static bool check_measured(log_player *player, const signal_table *signals, fault *error) {
  const robot_log *log = player->log;
  bool any_state = false;
  for (size_t k = 0; k < log->measured.count; k++) {
    const log_column *column = &log->measured.items[k];
    if (!parse_sum(player, k, signals, error)) {
      return blame("measured", column, error);
    }
    size_t row = 0;
    while (row < log->rows && (isnan(column->values[row]) || log->uses[row] == LOG_EXCLUDED)) {
      row++;
    }
    if (row == log->rows || log->times[row] > player->model->duration) {
      fault_set(error, STATUS_BAD_INPUT,
                "it has no value that lies within the run's %g s and is not excluded",
                player->model->duration);
      return blame("measured", column, error);
    }
    fault ignored;
    player->is_state[k] = strncmp(column->name, "loads.", 6) == 0 && !strchr(column->name, '*') &&
                          is_live(player->model, column->name, &ignored);
    any_state |= player->is_state[k];
    player->looks = column->delay != 0 || column->averaging > 0 ? SLOW_SENSOR_LOOKS : player->looks;
  }
  return any_state || player->model->log.stretch == 0 ||
         bad_input(error,
                   "log.stretch needs a load's speed or position in log.measured, to start from");
}

bool log_player_open(log_player *player, const prepared_run *run, const world *w,
                     const signal_table *signals, fault *error) {
  const robot_log *log = &run->log;
  if (!log->rows) {
    return true;
  }
  *player = (log_player){.log = log,
                         .file = run->actual.log.file,
                         .model = &run->actual,
                         .is_state = allocate(log->measured.count, sizeof(bool)),
                         .yielded = allocate(w->model.motor_count, sizeof(bool)),
                         .looks = 1,
                         .work = plant_work_create(&w->model, TOLERANCE, allocate),
                         .span = interval_create(&w->model),
                         .y = allocate(w->model.vector_room, sizeof(double))};
  for (size_t k = 0; k < log->commands.count; k++) {
    size_t first = 0;
    if (!scenario_find_motor(player->model, log->commands.items[k].name, true, &first, error)) {
      return blame("commands", &log->commands.items[k], error);
    }
  }
  for (size_t k = 0; k < log->inputs.count; k++) {
    if (!is_live(player->model, log->inputs.items[k].name, error)) {
      return blame("inputs", &log->inputs.items[k], error);
    }
  }
  return check_measured(player, signals, error);
}

void log_player_close(log_player *player) {
  if (player->log) {
    plant_work_free(&player->work);
    interval_free(&player->span);
    free(player->y);
    free(player->is_state);
    free(player->yielded);
    free(player->held);
    free(player->terms);
    free(player->times);
    free(player->values);
  }
}

bool log_player_commands(const log_player *player, size_t motor) {
  bool any = false;
  for (size_t k = 0; player->log && k < player->log->commands.count; k++) {
    for (size_t m = 0; m < player->model->motor_count; m++) {
      const motor_spec *motors = player->model->motors;
      any |= motors[m].port == motors[motor].port &&
             name_matches(player->log->commands.items[k].name, motors[m].name);
    }
  }
  return any && !player->playing && !player->yielded[player->model->motors[motor].port] &&
         player->row < player->log->rows;
}

void log_player_yield_motor(log_player *player, size_t motor) {
  if (log_player_commands(player, motor)) {
    player->yielded[player->model->motors[motor].port] = player->departed = true;
  }
}

// Whether two paths, each of which may have a "*", can stand for the same field.
static bool overlap(const char *one, const char *other) {
  path_text storage[2];
  path_names a, b;
  bool same = path_split(one, &storage[0], &a, &(fault){0}) &&
              path_split(other, &storage[1], &b, &(fault){0}) && a.count == b.count;
  for (size_t k = 0; same && k < a.count; k++) {
    same = name_matches(a.names[k], b.names[k]) || name_matches(b.names[k], a.names[k]);
  }
  return same;
}

void log_player_yield_field(log_player *player, const char *path, double value) {
  bool logged = false;
  for (size_t k = 0; player->log && k < player->log->inputs.count; k++) {
    logged |= overlap(player->log->inputs.items[k].name, path);
  }
  if (!logged) {
    return;
  }
  size_t kept = 0; // the latest comes last, and so wins where two overlap
  for (size_t k = 0; k < player->held_count; k++) {
    if (strcmp(player->held[k].path.text, path) != 0) {
      player->held[kept++] = player->held[k];
    }
  }
  player->held = reallocate(player->held, kept + 1, sizeof *player->held);
  player->held[kept].value = value;
  snprintf(player->held[kept].path.text, sizeof(path_text), "%s", path);
  player->held_count = kept + 1;
  player->departed = true;
}

double log_player_row_interval(const log_player *player) {
  const robot_log *log = player->log;
  return log && log->commands.count && log->rows > 1
             ? log->times[log->rows - 1] / (double)(log->rows - 1)
             : INFINITY;
}

sim_time log_player_next_row(const log_player *player) {
  return player->log && player->row < player->log->rows
             ? time_from_seconds(player->log->times[player->row])
             : SIM_NEVER;
}

static bool set_field(const log_player *player, const script_host *host, const log_column *column,
                      fault *error) {
  path_value value = {.number = column->values[player->row]};
  if (isnan(value.number) || host->set(host->context, column->name, value, error)) {
    return true;
  }
  const double line = player->log->lines[player->row];
  fault_prefix(error, line > 0 ? "%s: line %.0f" : "%s: at %.6g s", player->file,
               line > 0 ? line : player->log->times[player->row]);
  return false;
}

static bool play_row(const log_player *player, const script_host *host, fault *error) {
  const robot_log *log = player->log;
  for (size_t k = 0; k < log->commands.count; k++) {
    const log_column *column = &log->commands.items[k];
    for (size_t m = 0; m < player->model->motor_count; m++) {
      if (!isnan(column->values[player->row]) && !player->yielded[player->model->motors[m].port] &&
          name_matches(column->name, player->model->motors[m].name)) {
        host->command(host->context, m, column->values[player->row]);
      }
    }
  }
  bool ok = true;
  for (size_t k = 0; ok && k < log->inputs.count; k++) {
    ok = set_field(player, host, &log->inputs.items[k], error);
  }
  for (size_t k = 0; ok && k < player->held_count; k++) {
    const held_field *held = &player->held[k];
    ok = host->set(host->context, held->path.text, (path_value){.number = held->value}, error);
  }
  bool restarts = log->starts[player->row] != 0 && !player->departed;
  for (size_t k = 0; ok && restarts && k < log->measured.count; k++) {
    ok = !player->is_state[k] || set_field(player, host, &log->measured.items[k], error);
  }
  return ok;
}

bool log_player_act(log_player *player, const script_host *host, sim_time now, fault *error) {
  for (; log_player_next_row(player) <= now; player->row++) {
    player->playing = true;
    bool played = play_row(player, host, error);
    player->playing = false;
    if (!played) {
      return false;
    }
    player->just_played = true;
  }
  return true;
}

static void remember(log_player *player, const world *w, const control *computer, sim_time time,
                     const double *y) {
  const size_t width = player->log->measured.count;
  if (player->count == player->room) {
    player->room = 2 * player->room + 256;
    player->times = reallocate(player->times, player->room, sizeof(double));
    player->values = reallocate(player->values, player->room * width, sizeof(double));
  }
  double *values = memset(player->values + player->count * width, 0, width * sizeof(double));
  player->times[player->count++] = time_in_seconds(time);
  signal_view view = {w, computer, time, y, &player->work, &player->span};
  for (const log_term *term = player->terms; term < player->terms + player->term_count; term++) {
    double value = 0;
    signals_read(&view, &term->source, 1, &value);
    values[term->column] +=
        term->sign * fmax(value, player->log->measured.items[term->column].floor);
  }
}

// The last look before a row is at its own time, before it acts.
static void expect_look(log_player *player, const world *w) {
  const sim_time to = log_player_next_row(player);
  const sim_time spacing =
      (to - time_from_seconds(player->log->times[player->row - 1])) / player->looks;
  const sim_time next = to == SIM_NEVER ? to : to - spacing * (player->looks - player->next_look);
  interval_expect(&player->span, w, next, spacing);
}

void log_player_watch(log_player *player, const world *w, const control *computer) {
  if (player->just_played && player->term_count) {
    remember(player, w, computer, w->now, w->y);
    interval_restart(&player->span, w, w->y, w->now);
    player->next_look = 1;
    expect_look(player, w);
  }
  player->just_played = false;
}

void log_player_follow(log_player *player, const integrator *it, const control *computer) {
  const world *w = it->world;
  while (player->looks > 1 && player->next_look && player->span.next <= w->now) {
    const sim_time time = player->span.next;
    integrator_interpolate(it, time, player->y);
    remember(player, w, computer, time, player->y);
    player->next_look = player->next_look < player->looks ? player->next_look + 1 : 0;
    if (player->next_look) {
      interval_restart(&player->span, w, player->y, time);
      expect_look(player, w);
      period_means_follow(w->means, it);
    }
  }
}

void log_player_report(const log_player *player, run_result *result) {
  result->fit_count = player->count ? player->log->measured.count : 0;
  result->fits = allocate(result->fit_count, sizeof(log_fit));
  for (size_t k = 0; k < result->fit_count; k++) {
    signal_history history = {player->times, player->values + k, result->fit_count, player->count};
    result->fits[k] =
        log_sensor_compare(player->log, &player->log->measured.items[k], player->row, &history);
    result->fits[k].poor &= !player->departed; // the caller did not mean to follow the log
  }
  for (size_t k = 0; result->fit_count && k < player->term_count; k++) {
    log_fit *fit = &result->fits[player->terms[k].column];
    snprintf(fit->units, sizeof fit->units, "%s", player->terms[k].units);
  }
}
