/* Waves too faint to be worth their cells.
 *
 * A wave that moves over a mesh, or by long steps, sheds a wake far under the tolerance. Nothing
 * damps it, and an estimator asks for cells to resolve it wherever it goes, since halving a cell
 * does lower its error. Yet dropping it altogether costs less than the error allowed on those
 * cells. Only a look at much wider cells shows that. */
#pragma once

#include "space/space.h"

/* `widths` holds the width that is wished for on each cell. Wherever a run of cells can become one,
 * and u loses no more by it than `allowance` for each cell saved, in the norm ||| . ||| and added
 * in squares, this raises their widths to that of the run. */
void hw_faint_widen(const HwSpace *space, const double *u, double allowance, double *widths);

/* The error of u in that norm, judged by the slope of its recovered field. */
double hw_faint_error(const HwSpace *space, const double *u);
