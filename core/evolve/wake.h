/* A fixed step that is too long for the mesh's tolerance sheds a wake above that tolerance. To
 * resolve it would take cells without end, and buy no accuracy, so the tolerance gives way. */
#pragma once

#include "evolve/state.h"

/* Notes the cells that the waves need at rest. Twice as many will be looked into. */
void hw_wake_expect(HwSimulation *simulation, double cells);

/* Lets the limit sink a little towards the tolerance again. */
void hw_wake_fade(HwSimulation *simulation);

/* If they have come to need that many, and the step is fixed, measures its error. One above the
 * limit raises that, with one warning. The run's own steps are not touched. */
gboolean hw_wake_look(HwSimulation *simulation, double cells, GError **error);
