/* Continuous Galerkin in time, of order 2s: U is a polynomial of degree s over the step, and the
 * equation is tested against degree s - 1. The unknowns are the coefficients of U' in the
 * orthonormal Legendre polynomials phi_k on [0, 1]. */
#include <hamwave/plugin.h>

#include <math.h>

static const HwParameter parameters[] = {
    HW_INTEGER_PARAMETER("order", "6", 2, 2 * HW_MAX_STAGES,
                         "an even number up to 16; 18 and 20 are kept for estimators"),
    HW_END_PARAMETERS,
};

static HwStatus create(HwModule *self)
{
    const int order = (int)self->host->number(self, "order");
    if (order % 2 != 0)
        return self->host->fail(self, HW_UNSUPPORTED, "the order must be even: use %d or %d",
                                order - 1, order + 1);
    return HW_OK;
}

/* The integral of phi_k from 0 is link(k + 1) phi_(k+1) - link(k) phi_(k-1), for k > 0. */
static double link(int k)
{
    return 0.5 / sqrt(4.0 * k * k - 1);
}

static void fill_quadrature(const HwHost *host, HwMethod *method)
{
    double points[HW_MAX_POINTS];
    double weights[HW_MAX_POINTS];
    host->gauss(method->points, points, weights);
    for (int i = 0; i < method->points; i++) {
        double p[HW_MAX_STAGES + 1];
        host->legendre(method->stages, 0, points[i], p);
        for (int k = 0; k < method->stages; k++) {
            const double norm = sqrt(2.0 * k + 1);
            method->weights[k][i] = weights[i] / 2 * norm * p[k];
            method->values[i][k] = (p[k + 1] + (k > 0 ? -p[k - 1] : 1)) / (2 * norm);
        }
    }
}

static HwStatus describe(HwModule *self, HwMethod *method)
{
    const int stages = (int)self->host->number(self, "order") / 2;
    const int degree = self->equation->degree;
    method->order = 2 * stages;
    method->keeps = HW_KEEPS_MASS | HW_KEEPS_ENERGY;
    method->stages = stages;

    /* phi_k f'(U) has degree m s - 1 for an f of degree m. No rule is exact for other f. */
    const int exact = ((degree > 2 ? degree : 2) * stages + 1) / 2;
    method->mend = degree < 0 || exact > HW_MAX_POINTS;
    method->points = method->mend ? (stages > 1 ? stages + 1 : 3) : exact;
    fill_quadrature(self->host, method);

    method->start[0] = method->advance[0] = 1;
    method->coupling[0][0] = 0.5;
    for (int k = 1; k < stages; k++) {
        method->coupling[k][k - 1] = link(k);
        method->coupling[k - 1][k] = -link(k);
    }
    for (int k = 0; k < stages; k++)
        method->mean[k] = method->coupling[0][k];
    return HW_OK;
}

static const HwIntegrator functions = {.size = sizeof functions, .method = describe};

HW_PLUGIN(.kind = HW_INTEGRATOR, .name = "galerkin", .version = "1",
          .help = "continuous Galerkin in time; keeps mass and energy at any even order",
          .parameters = parameters, .functions = &functions, .create = create);
