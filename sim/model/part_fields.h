// What the schemas of the physical parts share. Each of their ranges is far wider than any real
// part needs, yet narrow enough that the plant's equations cannot overflow.
#ifndef SIM_MODEL_PART_FIELDS_H
#define SIM_MODEL_PART_FIELDS_H

#include "sim/model/schema.h"

// As MEMBER and NUMBER, for a member of the `part` inside a named struct.
#define PART_MEMBER(of, member, its_type)                                                          \
  .name = #member, .type = (its_type), .offset = offsetof(of, part.member)
#define PART_NUMBER(of, member, ...) PART_MEMBER(of, member, FIELD_NUMBER), RANGE(__VA_ARGS__)
#define OWN_TOLERANCES TOLERANCES, .help = "How far its values vary"
#define STATIC_FRICTION                                                                            \
  .otherwise = "`friction`", .live = true, .help = "What it takes to start from rest"

#define LEAST_INERTIA 1e-12 // kg m^2
#define HOLONOMIC (KIND(LOAD_MECANUM) | KIND(LOAD_X_DRIVE))

#endif
