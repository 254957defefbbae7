/* The residual of a method's stage equations, on packed arrays. Nothing but `new` allocates. */
#pragma once

#include "kernel/layout.h"

typedef struct HwStageResidual HwStageResidual;

/* Borrows all three. */
HwStageResidual *hw_residual_new(const HwLayout *layout, const HwEquation *equation,
                                 const HwMethod *method);
void hw_residual_free(HwStageResidual *residual);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HwStageResidual, hw_residual_free)

/* Does all that depends on U0 alone. A status comes from the equation's density. */
HwStatus hw_residual_begin(HwStageResidual *residual, const double *start);

/* out_k = (right side of the equation for Z_k) - Z_k. The sink may be NULL. */
HwStatus hw_residual_apply(HwStageResidual *residual, double tau, const double *z, double *out,
                           const HwSink *sink);

/* After a residual that is not finite: looks for a finite u among the stages at which f or f' is
 * not. Returns that derivative, 0 or 1, or -1 if there is none. */
int hw_residual_find_undefined(HwStageResidual *residual, const double *z, double *u);
