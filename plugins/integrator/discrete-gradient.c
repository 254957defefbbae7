/* The discrete gradient of Jackaman and Pryer, of order 2:
 *
 *     U1 - U0 = tau G(b A (U0 + U1)/2 + P[(f(U1) - f(U0)) / (U1 - U0)]).
 *
 * The quotient is the mean of f' along the segment from U0 to U1. Taking that by quadrature avoids
 * its cancellation where U1 is near U0. */
#include <hamwave/plugin.h>

static HwStatus describe(HwModule *self, HwMethod *method)
{
    const int degree = self->equation->degree;
    method->order = 2;
    method->keeps = HW_KEEPS_MASS | HW_KEEPS_ENERGY;
    method->stages = 1;
    method->start[0] = method->advance[0] = 1;
    method->coupling[0][0] = method->mean[0] = 0.5;

    method->mend = degree < 0;
    /* With two points, defects just under round-off go unmended and add up to a drift. */
    method->points = method->mend ? 3 : degree > 2 ? (degree + 1) / 2 : 1;
    double points[HW_MAX_POINTS];
    double weights[HW_MAX_POINTS];
    self->host->gauss(method->points, points, weights);
    for (int i = 0; i < method->points; i++) {
        method->values[i][0] = (points[i] + 1) / 2;
        method->weights[0][i] = weights[i] / 2;
    }
    return HW_OK;
}

static const HwIntegrator functions = {.size = sizeof functions, .method = describe};

HW_PLUGIN(.kind = HW_INTEGRATOR, .name = "discrete-gradient", .version = "1",
          .help = "the second-order method of Jackaman and Pryer; keeps mass and energy",
          .functions = &functions);
