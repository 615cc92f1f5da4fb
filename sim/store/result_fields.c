#include "sim/store/result_fields.h"

#define FIELD(record, name, member, type, units)                                                   \
  { name, type, offsetof(record, member), units }
#define NUMBER(record, member, units) FIELD(record, #member, member, RESULT_NUMBER, units)
#define OTHER(record, member, type) FIELD(record, #member, member, type, NULL)

static const result_field top_fields[] = {
    OTHER(run_result, complete, RESULT_FLAG),
    NUMBER(run_result, end_time, "s"),
    OTHER(run_result, trips, RESULT_COUNT),
    NUMBER(run_result, first_trip_time, "s"),
    NUMBER(run_result, margin, "K"),
    NUMBER(run_result, time_limited, "s"),
    NUMBER(run_result, lowest_voltage, "V"),
    FIELD(run_result, "work", energy.work, RESULT_NUMBER, "J"),
    NUMBER(run_result, score, NULL),
    OTHER(run_result, brownouts, RESULT_COUNT),
    OTHER(run_result, engagements, RESULT_COUNT),
    NUMBER(run_result, highest_voltage, "V"),
    OTHER(run_result, pwm, RESULT_NAME),
    OTHER(run_result, solver, RESULT_NAME),
    NUMBER(run_result, averaged_time, "s"),
    {0},
};

static const result_field energy_fields[] = {
    NUMBER(energy_balance, battery, "J"), NUMBER(energy_balance, work, "J"),
    NUMBER(energy_balance, heat, "J"),    NUMBER(energy_balance, stored, "J"),
    NUMBER(energy_balance, error, "1"),   {0},
};

static const result_field effort_fields[] = {
    OTHER(run_result, steps, RESULT_TALLY),
    OTHER(run_result, evaluations, RESULT_TALLY),
    OTHER(run_result, restarts, RESULT_TALLY),
    {0},
};

static const result_field fuse_fields[] = {
    OTHER(fuse_result, source, RESULT_TEXT),
    OTHER(fuse_result, trips, RESULT_COUNT),
    NUMBER(fuse_result, first_trip_time, "s"),
    NUMBER(fuse_result, peak_temperature, "degC"),
    NUMBER(fuse_result, margin, "K"),
    NUMBER(fuse_result, time_limited, "s"),
    {0},
};

static const result_field bank_fields[] = {
    OTHER(bank_result, name, RESULT_TEXT),
    NUMBER(bank_result, lowest_voltage, "V"),
    NUMBER(bank_result, capacitor_current_rms, "A"),
    NUMBER(bank_result, recorded_capacitor_current_rms, "A"),
    NUMBER(bank_result, voltage_peak_to_peak, "V"),
    NUMBER(bank_result, highest_voltage, "V"),
    {0},
};

static const result_field event_fields[] = {
    NUMBER(run_event, time, "s"),
    OTHER(run_event, kind, RESULT_EVENT),
    OTHER(run_event, source, RESULT_NAME),
    {0},
};

static const result_field expectation_fields[] = {
    OTHER(expectation, text, RESULT_TEXT),
    OTHER(expectation, met, RESULT_FLAG),
    {0},
};

static const result_field warning_fields[] = {OTHER(warning, text, RESULT_TEXT), {0}};

static const result_field metric_fields[] = {
    OTHER(metric, name, RESULT_TEXT),
    NUMBER(metric, value, NULL),
    {0},
};

static const result_field fit_fields[] = {
    OTHER(log_fit, signal, RESULT_TEXT),
    OTHER(log_fit, units, RESULT_TEXT),
    NUMBER(log_fit, rms, NULL),
    NUMBER(log_fit, worst, NULL),
    NUMBER(log_fit, range, NULL),
    NUMBER(log_fit, fitted_rms, NULL),
    NUMBER(log_fit, held_back_rms, NULL),
    OTHER(log_fit, poor, RESULT_FLAG),
    {0},
};

result_section result_section_of(const run_result *result, size_t index) {
  const result_section sections[RESULT_SECTIONS] = {
      {NULL, "summary", top_fields, RESULT_ONE, 1, 0, result},
      {"energy", "summary/energy", energy_fields, RESULT_ONE, 1, 0, &result->energy},
      {"effort", "summary/effort", effort_fields, RESULT_ONE, 1, 0, result},
      {"fuses", "summary/fuses", fuse_fields, RESULT_LIST, result->fuse_count, sizeof(fuse_result),
       result->fuses},
      {"banks", "summary/banks", bank_fields, RESULT_LIST, result->bank_count, sizeof(bank_result),
       result->banks},
      {"expectations", "summary/expectations", expectation_fields, RESULT_LIST,
       result->expectation_count, sizeof(expectation), result->expectations},
      {"events", "events", event_fields, RESULT_LIST, result->event_count, sizeof(run_event),
       result->events},
      {"warnings", "summary/warnings", warning_fields, RESULT_LIST, result->warnings.count,
       sizeof(warning), result->warnings.items},
      {"metrics", "summary/metrics", metric_fields, RESULT_KEYED, result->metric_count,
       sizeof(metric), result->metrics},
      {"log", "summary/log", fit_fields, RESULT_KEYED, result->fit_count, sizeof(log_fit),
       result->fits},
  };
  return sections[index];
}

result_value result_value_of(const result_section *section, size_t record,
                             const result_field *field) {
  const void *at = (const char *)section->records + record * section->record_size + field->offset;
  switch (field->type) {
  case RESULT_COUNT:
    return (result_value){.number = (double)*(const size_t *)at};
  case RESULT_TALLY:
    return (result_value){.number = (double)*(const uint64_t *)at};
  case RESULT_FLAG:
    return (result_value){.number = *(const bool *)at};
  case RESULT_TEXT:
    return (result_value){.text = at};
  case RESULT_NAME:
    return (result_value){.text = *(const char *const *)at};
  case RESULT_EVENT:
    return (result_value){.text = event_name(*(const event_kind *)at)};
  case RESULT_NUMBER:
    break;
  }
  return (result_value){.number = *(const double *)at};
}
