// Points that fill a cube evenly, however many are taken and in any number of dimensions.
#ifndef SIM_STUDY_LATTICE_H
#define SIM_STUDY_LATTICE_H

#include <stddef.h>

// Writes point `index`, each of whose coordinates is from 0 up to 1. Point 0 is the middle.
void lattice_point(size_t index, size_t dimensions, double *point);

#endif
