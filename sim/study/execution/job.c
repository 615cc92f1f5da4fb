#include "sim/study/execution/job.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"

void sources_pack(const source_list *list, packet *message) {
  packet_put_count(message, list->count);
  for (size_t k = 0; k < list->count; k++) {
    packet_put_text(message, list->files[k].name);
    packet_put_bytes(message, list->files[k].text, list->files[k].size);
  }
}

static source_list sources_unpack(packet *message) {
  source_list list = {.count = packet_get_count(message)};
  list.files = allocate(list.count, sizeof *list.files);
  for (size_t k = 0; k < list.count; k++) {
    list.files[k].name = packet_get_text(message);
    list.files[k].text = packet_get_bytes(message, &list.files[k].size);
  }
  return list;
}

uint64_t job_row(packet *message) {
  message->cursor = 0;
  return packet_get_count(message);
}

size_t job_pack(uint64_t row, const run_request *request, packet *job) {
  packet_reset(job, 0);
  packet_put_count(job, row);
  packet_put_text(job, request->file);
  packet_put_count(job, request->seed);
  packet_put_count(job, request->draw);
  packet_put_count(job, request->allow_plugin);
  packet_put_texts(job, &request->assignments);
  size_t files_at = job->size;
  sources_pack(request->sources, job);
  return files_at;
}

static void pack_reply(const job_reply *answer, packet *reply) {
  packet_reset(reply, 0);
  packet_put_count(reply, answer->row);
  packet_put_count(reply, answer->outcome.status);
  packet_put(reply, answer->outcome.figures, sizeof answer->outcome.figures);
  packet_put_count(reply, answer->cause);
  packet_put_text(reply, answer->reason);
  packet_put_text(reply, answer->outcome.closest);
  packet_put_text(reply, answer->outcome.pwm);
  const run_details *details = &answer->details;
  sources_pack(&details->read, reply);
  packet_put_texts(reply, &details->inputs);
  packet_put_count(reply, details->warnings.count);
  for (size_t k = 0; k < details->warnings.count; k++) {
    packet_put_count(reply, details->warnings.items[k].no_effect);
    packet_put_text(reply, details->warnings.items[k].text);
  }
  packet_put_count(reply, details->metric_count);
  packet_put(reply, details->metrics, details->metric_count * sizeof(metric));
  packet_put(reply, details->extra.size ? details->extra.bytes : "", details->extra.size);
}

job_reply job_unpack_reply(packet *reply) {
  job_reply answer = {.row = packet_get_count(reply)};
  answer.outcome = outcome_without_result((run_status)packet_get_count(reply));
  packet_get(reply, answer.outcome.figures, sizeof answer.outcome.figures);
  answer.cause = (status)packet_get_count(reply);
  answer.reason = packet_get_text(reply);
  snprintf(answer.outcome.closest, sizeof answer.outcome.closest, "%s", packet_get_text(reply));
  snprintf(answer.outcome.pwm, sizeof answer.outcome.pwm, "%s", packet_get_text(reply));
  run_details *details = &answer.details;
  details->read = sources_unpack(reply);
  details->inputs = packet_get_texts(reply);
  for (uint64_t count = packet_get_count(reply); count > 0; count--) {
    bool no_effect = packet_get_count(reply);
    (no_effect ? warnings_add_unused : warnings_add)(&details->warnings, "%s",
                                                     packet_get_text(reply));
  }
  details->metric_count = packet_get_count(reply);
  packet_get(reply, details->metrics, details->metric_count * sizeof(metric));
  details->extra =
      (packet){.bytes = reply->bytes + reply->cursor, .size = reply->size - reply->cursor};
  return answer;
}

void job_reply_free(job_reply *answer) {
  free(answer->details.read.files);
  text_list_free(&answer->details.inputs);
  warnings_free(&answer->details.warnings);
}

// A reason is stored in the sweep's file, whose bytes must not depend on where the scenario lies.
static void drop_folder(char *message, const char *file) {
  const char *slash = strrchr(file, '/');
  size_t length = slash ? (size_t)(slash - file) + 1 : 0;
  char *kept = message;
  for (const char *at = message; *at;) {
    if (length && (kept == message || strchr(" \"'(", kept[-1])) &&
        strncmp(at, file, length) == 0) {
      at += length;
    } else {
      *kept++ = *at++;
    }
  }
  *kept = '\0';
}

void job_perform(run_function run, packet *job, packet *reply) {
  job_reply answer = {.row = job_row(job), .reason = ""};
  run_request request = {.file = packet_get_text(job), .disk_fallback = true};
  request.seed = packet_get_count(job);
  request.draw = packet_get_count(job);
  request.allow_plugin = packet_get_count(job);
  request.assignments = packet_get_texts(job);
  source_list carried = sources_unpack(job);
  request.sources = &carried;

  fault error = {0};
  answer.outcome = run(&request, &answer.details, &error);
  source_list read = answer.details.read;
  answer.details.read = (source_list){0};
  if (answer.outcome.status != RUN_DONE) {
    drop_folder(error.message, request.file);
    text_tidy(error.message);
    answer.cause = error.status;
    answer.reason = error.message;
  }
  for (size_t k = 0; k < read.count; k++) {
    if (!sources_find(&carried, read.files[k].name)) {
      sources_add(&answer.details.read, &read.files[k]);
    }
  }
  pack_reply(&answer, reply);
  sources_free(&answer.details.read);
  text_list_free(&answer.details.inputs);
  warnings_free(&answer.details.warnings);
  packet_free(&answer.details.extra);
  sources_free(&read);
  free(carried.files);
  text_list_free(&request.assignments);
}

void job_fail(const char *reason, packet *job, packet *reply) {
  job_reply answer = {job_row(job), outcome_without_result(RUN_FAILED), STATUS_FAILED,
                      .reason = reason};
  pack_reply(&answer, reply);
}
