#include "plant/electrical/bridge.h"

#include <math.h>

#include "plant/maths.h"

#define SLIVER 1e-9 // a span shorter than this fraction of a period does not happen

// When one leg's high switch is told to conduct, and what the leg does otherwise.
typedef struct {
  double start, width; // fractions of the period
  leg_state rest;
} leg_plan;

typedef struct {
  leg_plan a, b;
  double dead; // fraction of the period
} bridge_plan;

double bridge_duty(const bridge_part *bridge, double command) {
  return fabs(command) < bridge->deadband ? 0 : clamp(command / bridge->full_command, -1, 1);
}

static leg_plan plan_leg(const bridge_part *bridge, double width, leg_state rest) {
  width = width < SLIVER ? 0 : width > 1 - SLIVER ? 1 : width;
  return (leg_plan){bridge->align == ALIGN_CENTER ? (1 - width) / 2 : 0, width, rest};
}

static bridge_plan plan_bridge(const bridge_part *bridge, double duty) {
  bool chopped = bridge->mode == BRIDGE_DIODE;
  if (duty == 0 && (chopped || bridge->idle == IDLE_COAST)) {
    leg_plan idle = {.rest = bridge->idle == IDLE_BRAKE ? LEG_LOW : LEG_OPEN};
    return (bridge_plan){idle, idle, 0};
  }
  if (chopped) {
    leg_plan moving = plan_leg(bridge, fabs(duty), LEG_OPEN);
    leg_plan held = {.rest = LEG_LOW};
    return duty > 0 ? (bridge_plan){moving, held, 0} : (bridge_plan){held, moving, 0};
  }
  return (bridge_plan){plan_leg(bridge, bridge->common_mode + duty / 2, LEG_LOW),
                       plan_leg(bridge, bridge->common_mode - duty / 2, LEG_LOW),
                       bridge->dead_time * bridge->frequency};
}

static bool switches(leg_plan leg) {
  return leg.width > 0 && leg.width < 1;
}

static double wrap(double fraction) {
  return fraction < 0 ? fraction + 1 : fraction >= 1 ? fraction - 1 : fraction;
}

static leg_state leg_at(leg_plan leg, double dead, double fraction) {
  if (!switches(leg)) {
    return leg.width > 0 ? LEG_HIGH : leg.rest;
  }
  double since = wrap(fraction - leg.start);
  if (since < leg.width) {
    return since < dead ? LEG_OPEN : LEG_HIGH;
  }
  return since - leg.width < dead ? LEG_OPEN : leg.rest;
}

// Inserts a leg's edges into the sorted `edges`.
static size_t add_edges(leg_plan leg, double dead, double *edges, size_t count) {
  const double offsets[] = {0, dead, leg.width, leg.width + dead};
  for (size_t k = 0; k < 4 && switches(leg); k++) {
    double edge = wrap(leg.start + offsets[k]);
    size_t place = count++;
    for (; place > 0 && edges[place - 1] > edge; place--) {
      edges[place] = edges[place - 1];
    }
    edges[place] = edge;
  }
  return count;
}

bridge_pattern bridge_pattern_of(const bridge_part *bridge, double duty) {
  bridge_plan plan = plan_bridge(bridge, duty);
  double edges[PATTERN_SLOTS + 1] = {0};
  size_t count = add_edges(plan.b, plan.dead, edges, add_edges(plan.a, plan.dead, edges, 1));
  edges[count] = 1;

  bridge_pattern pattern = {0};
  for (size_t k = 0; k < count; k++) {
    double middle = (edges[k] + edges[k + 1]) / 2;
    bridge_legs legs = {leg_at(plan.a, plan.dead, middle), leg_at(plan.b, plan.dead, middle)};
    size_t slot = pattern.count;
    bool same = slot && pattern.legs[slot - 1].a == legs.a && pattern.legs[slot - 1].b == legs.b;
    if (edges[k + 1] - edges[k] > SLIVER / 4 && !same) {
      pattern.start[slot] = slot ? edges[k] : 0;
      pattern.legs[pattern.count++] = legs;
    }
  }
  return pattern;
}

bridge_path bridge_path_of(const bridge_part *bridge, bridge_legs legs, int direction) {
  // An open leg passes outgoing current up from ground, and incoming current up to the bus.
  int a_on_bus = legs.a == LEG_HIGH || (legs.a == LEG_OPEN && direction < 0);
  int b_on_bus = legs.b == LEG_HIGH || (legs.b == LEG_OPEN && direction > 0);
  int diodes = (legs.a == LEG_OPEN) + (legs.b == LEG_OPEN);
  return (bridge_path){a_on_bus - b_on_bus, direction * diodes * bridge->diode_drop,
                       (2 - diodes) * bridge->switch_resistance,
                       (a_on_bus && legs.a == LEG_OPEN) || (b_on_bus && legs.b == LEG_OPEN)};
}

bridge_pulses bridge_pulses_of(const bridge_part *bridge, double duty) {
  bridge_plan plan = plan_bridge(bridge, duty);
  if (plan.a.rest == LEG_OPEN && plan.b.rest == LEG_OPEN) {
    return BRIDGE_OFF;
  }
  leg_plan wide = duty < 0 ? plan.b : plan.a;
  leg_plan narrow = duty < 0 ? plan.a : plan.b;
  bridge_pulses pulses = {.kind = wide.rest == LEG_OPEN ? DRIVE_CHOPPED : DRIVE_SOLID,
                          .polarity = duty < 0 ? -1 : 1,
                          .count = 1,
                          .width = wide.width - narrow.width};
  if (bridge->align == ALIGN_CENTER && narrow.width > 0) {
    double offset = (wide.width + narrow.width) / 4;
    pulses.count = 2;
    pulses.centre[0] = bridge->phase + 0.5 - offset;
    pulses.centre[1] = bridge->phase + 0.5 + offset;
    pulses.gap[0] = narrow.width;
    pulses.gap[1] = 1 - wide.width;
  } else {
    pulses.centre[0] = bridge->phase + wide.start + narrow.width + pulses.width / 2;
    pulses.gap[0] = 1 - pulses.width;
  }
  if (plan.dead > 0 && (switches(wide) || switches(narrow))) {
    pulses.pattern = bridge_pattern_of(bridge, fabs(duty));
  }
  return pulses;
}
