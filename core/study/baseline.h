/* The case that a study starts from, with the values that hamwave chooses written in. Every run of
 * the study is a change of it, so all of them have their outputs at the same times. */
#pragma once

#include "case/case.h"
#include "evolve/problem.h"

typedef struct HwBaseline {
    HwCase *source;
    HwSettings settings; /* a fixed step is as long as those between two outputs really are */
    int order;           /* of the integrator */
    GArray *nodes;       /* of doubles; NULL unless the case gives space.nodes */
    gboolean has_exact;
    double length;
    double size, slope; /* the L2 norm and |||.||| of the first state */
} HwBaseline;

/* Makes the first state, and so refuses all that a run would refuse. Writes nothing. */
HwBaseline *hw_baseline_new(const HwCase *source, HwRegistry *registry, GError **error);
void hw_baseline_free(HwBaseline *baseline);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HwBaseline, hw_baseline_free)

/* Removes every key of [adapt]. */
void hw_case_fix_mesh(HwCase *source);
