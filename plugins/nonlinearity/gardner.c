/* Gardner's equation: f = -a u^3 / 6 - b u^4 / 12. This b is not the dispersion. */
#include <hamwave/plugin.h>

#include <math.h>

static const HwParameter parameters[] = {
    HW_REAL_PARAMETER("a", "6", -HUGE_VAL, HUGE_VAL, "the factor of u u_x"),
    HW_REAL_PARAMETER("b", "6", -HUGE_VAL, HUGE_VAL, "the factor of u^2 u_x; not the dispersion"),
    HW_END_PARAMETERS,
};

static HwStatus f(HwModule *self, size_t count, const double *u, double *out)
{
    const double a = self->host->number(self, "a");
    const double b = self->host->number(self, "b");
    for (size_t i = 0; i < count; i++)
        out[i] = -(a / 6 + b / 12 * u[i]) * u[i] * u[i] * u[i];
    return HW_OK;
}

static HwStatus df(HwModule *self, size_t count, const double *u, double *out)
{
    const double a = self->host->number(self, "a");
    const double b = self->host->number(self, "b");
    for (size_t i = 0; i < count; i++)
        out[i] = -(a / 2 + b / 3 * u[i]) * u[i] * u[i];
    return HW_OK;
}

static int polynomial(HwModule *self, int capacity, double *coefficients)
{
    if (capacity <= 4)
        return -1;
    coefficients[3] = -self->host->number(self, "a") / 6;
    coefficients[4] = -self->host->number(self, "b") / 12;
    return 4;
}

static const HwNonlinearity functions = {
    .size = sizeof functions, .f = f, .df = df, .polynomial = polynomial};

HW_PLUGIN(.kind = HW_NONLINEARITY, .name = "gardner", .version = "1",
          .help = "Gardner: the terms a u u_x + b u^2 u_x, so f = -a u^3/6 - b u^4/12",
          .parameters = parameters, .functions = &functions);
