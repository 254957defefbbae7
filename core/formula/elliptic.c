#include "formula/elliptic.h"

#include <math.h>

/* The mean converges quadratically: the modulus next below 1 takes 9 steps. */
enum { MOST_STEPS = 12 };

typedef struct Mean {
    int steps;
    double a[MOST_STEPS + 1]; /* the arithmetic means */
    double c[MOST_STEPS + 1]; /* half the differences that they were taken from */
} Mean;

static Mean mean_of(double k)
{
    Mean mean = {.a = {1}, .c = {fabs(k)}};
    double b = sqrt((1 - k) * (1 + k));
    int n = 0;

    do {
        mean.a[n + 1] = (mean.a[n] + b) / 2;
        mean.c[n + 1] = mean.c[n] * mean.c[n] / (4 * mean.a[n + 1]);
        b = sqrt(mean.a[n] * b);
        n++;
    } while (n < MOST_STEPS && mean.c[n] > 1e-8 * mean.a[n]);
    mean.steps = n;
    return mean;
}

/* Landen's descent. Returns the amplitude, and gives Jacobi's zeta function. */
static double descend(const Mean *mean, double z, double *zeta)
{
    double phi = ldexp(mean->a[mean->steps] * z, mean->steps);

    *zeta = 0;
    for (int n = mean->steps; n > 0; n--) {
        double term = mean->c[n] * sin(phi);
        *zeta += term;
        phi = (phi + asin(term / mean->a[n])) / 2;
    }
    return phi;
}

double hw_elliptic_k(double k)
{
    if (fabs(k) == 1)
        return INFINITY;
    Mean mean = mean_of(k);
    return M_PI_2 / mean.a[mean.steps];
}

void hw_elliptic_amplitudes(size_t count, const double *z, const double *k, double *out)
{
    Mean mean = {.c = {NAN}};
    double zeta = 0;

    for (size_t i = 0; i < count; i++) {
        if (fabs(k[i]) != mean.c[0])
            mean = mean_of(k[i]);
        out[i] = fabs(k[i]) == 1 ? 2 * atan(tanh(z[i] / 2)) : descend(&mean, z[i], &zeta);
    }
}

double hw_elliptic_amplitude(double z, double k)
{
    double amplitude = 0;

    hw_elliptic_amplitudes(1, &z, &k, &amplitude);
    return amplitude;
}

double hw_elliptic_epsilon(double z, double k)
{
    double zeta = 0;
    double ratio = 1; /* E / K */

    if (fabs(k) == 1)
        return tanh(z);
    Mean mean = mean_of(k);
    descend(&mean, z, &zeta);
    for (int n = 0; n <= mean.steps; n++)
        ratio -= ldexp(mean.c[n] * mean.c[n], n - 1);
    return zeta + ratio * z;
}
