// Which states can ring, and for how long: springs, pendulums, shafts and the supply's wiring.
#ifndef PLANT_RINGING_H
#define PLANT_RINGING_H

#include "plant/model.h"

// Writes the `ringing` of each such state's scale, whose other members must be there,
// and that of each motor.
void ringing_describe(plant_model *model);

#endif
