/* The next mesh of an adaptive run, and the span of steps that it is made to last. */
#pragma once

#include "evolve/state.h"

typedef struct HwPlan {
    GArray *nodes;
    double estimate; /* of the step's mean, on the present mesh */
    double at_rest;  /* the cells that would do if the waves stood still */
} HwPlan;

void hw_plan_clear(HwPlan *plan);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(HwPlan, hw_plan_clear)

/* Forgets what was learnt of the span and the caution. */
void hw_plan_reset(HwSimulation *simulation);

/* The driver's estimate, and its indicators, which are NULL on failure. */
double *hw_plan_read(HwModule *driver, const HwSnapshot *now, double *value, GError **error);

/* The nodes for an array of wishes. Notes which rule stood in the way. */
GArray *hw_plan_mesh(HwSimulation *simulation, const GArray *wishes);

/* Plans for the span of steps after `now`, and sets the expiry. A mesh for going back must also
 * serve from the anchor's time on, and coarsens nothing. */
gboolean hw_plan_make(HwSimulation *simulation, HwModule *driver, HwSnapshot now,
                      gboolean going_back, HwPlan *plan, GError **error);

/* Whether the mesh's time is up, or it was made for far longer steps than are being taken. */
gboolean hw_plan_expired(const HwSimulation *simulation);

/* Moves the span towards the cheapest, as this plan shows it. */
void hw_plan_tune_span(HwSimulation *simulation, const HwPlan *plan);
/* Learns from the largest estimate that the last mesh had how cautious the next must be. */
void hw_plan_learn(HwSimulation *simulation, double peak);

/* Whether a mesh is nearly as fine as the planned one everywhere, and nearly as small. */
gboolean hw_plan_is_near(const HwSpace *space, const HwPlan *plan);
gboolean hw_plan_is_same(const HwSpace *space, const HwPlan *plan);
