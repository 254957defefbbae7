/* Gragg's midpoint rule, extrapolated to order 2 LEVELS. */
#include "kit/check/reference.h"

#include <string.h>

enum { STEPS = 64, LEVELS = 5 };

/* out += tau G(b A u + N(u)), with two fields of work. */
static void add_rate(const HwEquation *equation, const HwSpace *space, double tau, const double *u,
                     double *work, double *out)
{
    const size_t count = hw_space_unknowns(space);
    double *potential = work + count;
    hw_space_stiffness(space, u, work);
    hw_space_flux(equation, space, u, potential);
    for (size_t i = 0; i < count; i++)
        potential[i] += equation->dispersion * work[i];
    hw_space_gradient(space, potential, work);
    for (size_t i = 0; i < count; i++)
        out[i] += tau * work[i];
}

/* Adds `weight` times the change of u over tau, in 2 `pairs` leaps. */
static void add_leaps(const HwEquation *equation, const HwSpace *space, double tau, int pairs,
                      double weight, const double *u, double *out)
{
    const size_t count = hw_space_unknowns(space);
    g_autofree double *even = g_new(double, 4 * count);
    double *odd = memcpy(even + count, u, count * sizeof *u);
    memcpy(even, u, count * sizeof *u);
    for (int i = 0; i < pairs; i++) {
        add_rate(equation, space, tau / pairs / (i == 0 ? 2 : 1), even, odd + count, odd);
        add_rate(equation, space, tau / pairs, odd, odd + count, even);
    }
    for (size_t i = 0; i < count; i++)
        out[i] += weight * (even[i] - u[i]);
}

void hw_reference_advance(const HwEquation *equation, const HwSpace *space, double time, double *u)
{
    const size_t count = hw_space_unknowns(space);
    g_autofree double *start = g_new(double, count);
    for (int step = 0; step < STEPS; step++) {
        memcpy(start, u, count * sizeof *u);
        for (int k = 1; k <= LEVELS; k++) {
            double weight = 1;
            for (int other = 1; other <= LEVELS; other++)
                weight *= other == k ? 1 : (double)(k * k) / (k * k - other * other);
            add_leaps(equation, space, time / STEPS, k, weight, start, u);
        }
    }
}
