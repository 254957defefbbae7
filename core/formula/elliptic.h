/* Jacobi's elliptic functions by the modulus k, from the arithmetic-geometric mean. They are NaN
 * for |k| > 1. */
#pragma once

#include <stddef.h>

/* The complete integral of the first kind. */
double hw_elliptic_k(double k);

/* am(z, k), of which sn and cn are the sine and the cosine. */
double hw_elliptic_amplitude(double z, double k);
void hw_elliptic_amplitudes(size_t count, const double *z, const double *k, double *out);

/* Jacobi's epsilon, the integral of dn^2 from 0 to z, which derivatives by k need. */
double hw_elliptic_epsilon(double z, double k);
