/* The Gauss-Legendre Runge-Kutta method with s stages, of order 2s. It is symplectic, so the error
 * in the energy stays bounded, but that error is zero only for a quadratic f. */
#include <hamwave/plugin.h>

static const HwParameter parameters[] = {
    HW_INTEGER_PARAMETER("order", "4", 2, 16, "an even number"),
    HW_END_PARAMETERS,
};

static HwStatus create(HwModule *self)
{
    if ((int)self->host->number(self, "order") % 2 == 0)
        return HW_OK;
    return self->host->fail(self, HW_UNSUPPORTED, "a Gauss method has an even order");
}

/* The integral from -1 to `end` of the Lagrange polynomial of point j, by the same Gauss rule. */
static double integrate(int stages, const double *points, const double *weights, int j, double end)
{
    double sum = 0;
    for (int i = 0; i < stages; i++) {
        const double x = (end + 1) * (points[i] + 1) / 2 - 1;
        double value = weights[i];
        for (int other = 0; other < stages; other++)
            if (other != j)
                value *= (x - points[other]) / (points[j] - points[other]);
        sum += value;
    }
    return sum * (end + 1) / 2;
}

static HwStatus describe(HwModule *self, HwMethod *method)
{
    const int stages = (int)self->host->number(self, "order") / 2;
    const int quadratic = self->equation->degree >= 0 && self->equation->degree <= 2;
    method->order = 2 * stages;
    method->keeps = HW_KEEPS_MASS | (quadratic ? HW_KEEPS_ENERGY : 0);
    method->stages = method->points = stages;

    double points[HW_MAX_STAGES];
    double weights[HW_MAX_STAGES];
    self->host->gauss(stages, points, weights);
    for (int i = 0; i < stages; i++) {
        for (int j = 0; j < stages; j++)
            method->coupling[i][j] = method->values[i][j] =
                integrate(stages, points, weights, j, points[i]) / 2;
        method->weights[i][i] = method->start[i] = 1;
        method->advance[i] = weights[i] / 2;
        method->mean[i] = weights[i] * (1 - points[i]) / 4;
    }
    return HW_OK;
}

static const HwIntegrator functions = {.size = sizeof functions, .method = describe};

HW_PLUGIN(.kind = HW_INTEGRATOR, .name = "gauss", .version = "1",
          .help = "Gauss-Legendre Runge-Kutta; symplectic, keeps mass, bounded energy error",
          .parameters = parameters, .functions = &functions, .create = create);
