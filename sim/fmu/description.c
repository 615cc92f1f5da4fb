#include "sim/fmu/description.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/number.h"

static const struct {
  const char *name, *base;
} UNITS[] = {
    {"1", ""},
    {"s", "s=\"1\""},
    {"m", "m=\"1\""},
    {"m/s", "m=\"1\" s=\"-1\""},
    {"rad", "rad=\"1\""},
    {"rad/s", "s=\"-1\" rad=\"1\""},
    {"A", "A=\"1\""},
    {"V", "kg=\"1\" m=\"2\" s=\"-3\" A=\"-1\""},
    {"ohm", "kg=\"1\" m=\"2\" s=\"-3\" A=\"-2\""},
    {"degC", "K=\"1\" offset=\"273.15\""},
};

static void write_attribute(FILE *out, const char *name, const char *text) {
  fprintf(out, " %s=\"", name);
  for (; *text; text++) {
    unsigned char letter = (unsigned char)*text;
    fprintf(out, strchr("<>&\"", letter) ? "&#%d;" : "%c", letter < ' ' ? ' ' : letter);
  }
  fputc('"', out);
}

static void write_variable(FILE *out, const fmu_robot *robot, const json_t *parameters,
                           size_t index) {
  const signal_info *signal = &robot->signals[index];
  bool is_input = robot_motor_of(robot, index);
  fputs("    <ScalarVariable", out);
  char *name = format_text("%s%s", signal->path,
                           json_object_get(parameters, signal->path) ? FMU_OUTPUT_SUFFIX : "");
  write_attribute(out, "name", name);
  free(name);
  write_attribute(out, "description", is_input ? "requested command" : signal->meaning);
  fprintf(out, " valueReference=\"%zu\" causality=\"%s\" variability=\"continuous\">\n      <Real",
          index, is_input ? "input" : "output");
  write_attribute(out, "unit", signal->units);
  fprintf(out, "%s/>\n    </ScalarVariable>\n",
          is_input ? " start=\"0\" min=\"-1\" max=\"1\"" : "");
}

static void write_parameter(FILE *out, const char *path, const char *start, size_t index) {
  fputs("    <ScalarVariable", out);
  write_attribute(out, "name", path);
  fprintf(out,
          " valueReference=\"%zu\" causality=\"parameter\" variability=\"fixed\">\n"
          "      <Real start=\"%s\"/>\n    </ScalarVariable>\n",
          index, isinf(strtod(start, NULL)) ? (start[0] == '-' ? "-INF" : "INF") : start);
}

// Each output depends on the first `parameters`, and on the inputs if a command reaches it at once.
static void write_outputs(FILE *out, const fmu_robot *robot, size_t parameters,
                          const char *element) {
  fprintf(out, "    <%s>\n", element);
  for (size_t k = 0; k < robot->count; k++) {
    if (robot_motor_of(robot, k)) {
      continue;
    }
    fprintf(out, "      <Unknown index=\"%zu\" dependencies=\"", k + 1);
    const char *separator = "";
    bool fed = engine_feeds_through(robot->machine, k);
    for (size_t known = 0; known < robot->count + parameters; known++) {
      if (known >= robot->count || (fed && robot_motor_of(robot, known))) {
        fprintf(out, "%s%zu", separator, known + 1);
        separator = " ";
      }
    }
    fputs("\"/>\n", out);
  }
  fprintf(out, "    </%s>\n", element);
}

void description_write(FILE *out, const fmu_robot *robot, json_t *settings, double duration) {
  json_t *parameters = json_object_get(settings, "parameters");
  fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<fmiModelDescription fmiVersion=\"2.0\"", out);
  write_attribute(out, "modelName", json_string_value(json_object_get(settings, "scenario")));
  write_attribute(out, "guid", json_string_value(json_object_get(settings, "guid")));
  fputs(" generationTool=\"ptcsim " PTCSIM_VERSION "\" variableNamingConvention=\"flat\">\n"
        "  <CoSimulation modelIdentifier=\"" FMU_IDENTIFIER
        "\" canHandleVariableCommunicationStepSize=\"true\""
        " canNotUseMemoryManagementFunctions=\"true\"/>\n  <UnitDefinitions>\n",
        out);
  for (size_t k = 0; k < COUNT_OF(UNITS); k++) {
    fprintf(out, "    <Unit name=\"%s\"><BaseUnit %s/></Unit>\n", UNITS[k].name, UNITS[k].base);
  }
  fprintf(out,
          "  </UnitDefinitions>\n  <DefaultExperiment startTime=\"0\" stopTime=\"%s\" "
          "stepSize=\"%s\"/>\n"
          "  <ModelVariables>\n",
          number_format(duration).text,
          number_format(loaded_run(robot->loaded)->actual.record.period).text);
  for (size_t k = 0; k < robot->count; k++) {
    write_variable(out, robot, parameters, k);
  }
  size_t index = robot->count;
  const char *path;
  json_t *start;
  json_object_foreach(parameters, path, start) {
    write_parameter(out, path, json_string_value(start), index++);
  }
  fputs("  </ModelVariables>\n  <ModelStructure>\n", out);
  write_outputs(out, robot, 0, "Outputs");
  write_outputs(out, robot, json_object_size(parameters), "InitialUnknowns");
  fputs("  </ModelStructure>\n</fmiModelDescription>\n", out);
}
