/* A fixed step that is too long for the mesh's tolerance sheds a wake above that tolerance. The
 * mesh must then resolve it, at a cost that buys no accuracy. This tells the user so. */
#pragma once

#include "evolve/state.h"

/* Notes the cells that the waves need at rest. Twice as many will be looked into. */
void hw_wake_expect(HwSimulation *simulation, double cells);

/* If they have come to need that many, and the step is fixed, measures its error, and warns once
 * if that is far above the tolerance. The run's own steps are not touched. */
gboolean hw_wake_look(HwSimulation *simulation, double cells, GError **error);
