/* One series, drawn in its panel's frame. */
#pragma once

#include "report/chart/ink.h"
#include "report/chart/scale.h"

void hw_curve_draw(cairo_t *cairo, const HwSeries *series, HwBox frame, const HwScale *x,
                   const HwScale *y);
