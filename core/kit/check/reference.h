/* The solution of the scheme in space with no error in time, from no integrator plugin. */
#pragma once

#include "space/space.h"

/* Moves u on by `time`, to round-off. Being explicit, it is for a space so coarse that its highest
 * frequency times `time` is at most about 10. */
void hw_reference_advance(const HwEquation *equation, const HwSpace *space, double time, double *u);
