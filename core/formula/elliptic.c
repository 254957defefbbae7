#include "formula/elliptic.h"

#include <math.h>

/* The mean converges quadratically: the modulus next below 1 takes 9 steps. */
enum { MOST_STEPS = 12, MOST_TERMS = 48 };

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

/* am = v + sum of terms[n] sin(2 (n + 1) v), with v = pi z / 2K. The terms fall by the nome. */
typedef struct Series {
    int count; /* MOST_TERMS if they fall too slowly */
    double terms[MOST_TERMS];
} Series;

static Series series_of(const Mean *mean)
{
    /* Each step of the mean squares the nome, which at last is the square of a quarter modulus. */
    const int last = mean->steps;
    const double nome = pow(mean->c[last] / (4 * mean->a[last]), ldexp(2, -last));
    Series series = {0};
    double power = nome;

    while (series.count < MOST_TERMS && !(power < 1e-17)) {
        series.terms[series.count] = 2 * power / ((series.count + 1) * (1 + power * power));
        series.count++;
        power *= nome;
    }
    return series;
}

/* Clenshaw's recurrence. It is several times quicker than the descent. */
static double sum_series(const Series *series, double v)
{
    const double twice_cosine = 2 * cos(2 * v);
    double sum = 0;
    double later = 0;

    for (int n = series->count - 1; n >= 0; n--) {
        const double next = (series->terms[n] - later) + twice_cosine * sum;
        later = sum;
        sum = next;
    }
    return v + sum * sin(2 * v);
}

void hw_elliptic_amplitudes(size_t count, const double *z, const double *k, double *out)
{
    Mean mean = {.c = {NAN}};
    Series series = {0};
    double zeta = 0;

    for (size_t i = 0; i < count; i++) {
        if (fabs(k[i]) != mean.c[0]) {
            mean = mean_of(k[i]);
            series = series_of(&mean);
        }
        if (fabs(k[i]) == 1)
            out[i] = 2 * atan(tanh(z[i] / 2));
        else if (series.count < MOST_TERMS)
            out[i] = sum_series(&series, mean.a[mean.steps] * z[i]);
        else
            out[i] = descend(&mean, z[i], &zeta);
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
