/* The modified Korteweg-de Vries equation: f = -a u^4 / 12. */
#include <hamwave/plugin.h>

#include <math.h>

static const HwParameter parameters[] = {
    HW_REAL_PARAMETER("a", "6", -HUGE_VAL, HUGE_VAL, "the factor of u^2 u_x"),
    HW_END_PARAMETERS,
};

static HwStatus f(HwModule *self, size_t count, const double *u, double *out)
{
    const double a = self->host->number(self, "a");
    for (size_t i = 0; i < count; i++)
        out[i] = -a / 12 * u[i] * u[i] * u[i] * u[i];
    return HW_OK;
}

static HwStatus df(HwModule *self, size_t count, const double *u, double *out)
{
    const double a = self->host->number(self, "a");
    for (size_t i = 0; i < count; i++)
        out[i] = -a / 3 * u[i] * u[i] * u[i];
    return HW_OK;
}

static int polynomial(HwModule *self, int capacity, double *coefficients)
{
    if (capacity <= 4)
        return -1;
    coefficients[4] = -self->host->number(self, "a") / 12;
    return 4;
}

static const HwNonlinearity functions = {
    .size = sizeof functions, .f = f, .df = df, .polynomial = polynomial};

HW_PLUGIN(.kind = HW_NONLINEARITY, .name = "mkdv", .version = "1",
          .help = "modified KdV: the term a u^2 u_x, so f = -a u^4/12", .parameters = parameters,
          .functions = &functions);
