#include "sim/fmu/description.h"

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

static void write_variable(FILE *out, const fmu_robot *robot, size_t index) {
  const signal_info *signal = &robot->signals[index];
  bool is_input = robot_motor_of(robot, index);
  fputs("    <ScalarVariable", out);
  write_attribute(out, "name", signal->path);
  write_attribute(out, "description", is_input ? "requested command" : signal->meaning);
  fprintf(out, " valueReference=\"%zu\" causality=\"%s\" variability=\"continuous\">\n      <Real",
          index, is_input ? "input" : "output");
  write_attribute(out, "unit", signal->units);
  fprintf(out, "%s/>\n    </ScalarVariable>\n",
          is_input ? " start=\"0\" min=\"-1\" max=\"1\"" : "");
}

static void write_outputs(FILE *out, const fmu_robot *robot, const char *element) {
  fprintf(out, "    <%s>\n", element);
  for (size_t k = 0; k < robot->count; k++) {
    if (!robot_motor_of(robot, k)) {
      fprintf(out, "      <Unknown index=\"%zu\"/>\n", k + 1);
    }
  }
  fprintf(out, "    </%s>\n", element);
}

void description_write(FILE *out, const fmu_robot *robot, const char *name, const char *guid,
                       double duration) {
  fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<fmiModelDescription fmiVersion=\"2.0\"", out);
  write_attribute(out, "modelName", name);
  write_attribute(out, "guid", guid);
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
    write_variable(out, robot, k);
  }
  fputs("  </ModelVariables>\n  <ModelStructure>\n", out);
  write_outputs(out, robot, "Outputs");
  write_outputs(out, robot, "InitialUnknowns");
  fputs("  </ModelStructure>\n</fmiModelDescription>\n", out);
}
