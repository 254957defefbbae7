/* Legendre polynomials on [-1, 1], and Gauss rules with tables of them. */
#pragma once

#include "space/space.h"

#define HW_MOST_MODES (2 * HW_MAX_DEGREE + 2) /* those of a recovered field */
#define HW_MOST_POINTS (HW_MAX_POLYNOMIAL * HW_MAX_DEGREE / 2 + 1)

typedef struct HwRule {
    int count, modes;
    double *points, *weights;
    double *values;  /* [i * modes + k] = P_k(points[i]) */
    double *moments; /* [i * modes + k]: what the value at point i adds to coefficient k */
    double storage[];
} HwRule;

/* Free it with g_free. */
HwRule *hw_rule_new(int count, int modes);

/* out[i] = sum of c[k] P_k(xi[i]). */
void hw_series_evaluate(int modes, const double *c, int count, const double *xi, double *out);

/* Adds the Legendre coefficients that a quadrature gives: `weighted` holds the values at xi times
 * weights that would add up to 2 over all of [-1, 1]. */
void hw_series_accumulate(int modes, int count, const double *xi, const double *weighted,
                          double *c);

/* The series of scale d/dxi, whose last coefficient is 0. `out` may be `c`. */
void hw_series_differentiate(int modes, const double *c, double scale, double *out);
