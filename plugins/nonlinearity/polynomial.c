/* A polynomial f, by its coefficients. */
#include <hamwave/plugin.h>

#include <math.h>

enum { DEGREE = 8 };

#define COEFFICIENT(k) HW_REAL_PARAMETER("c" #k, "0", -HUGE_VAL, HUGE_VAL, "the factor of u^" #k)

static const HwParameter parameters[] = {
    COEFFICIENT(0), COEFFICIENT(1), COEFFICIENT(2), COEFFICIENT(3), COEFFICIENT(4),
    COEFFICIENT(5), COEFFICIENT(6), COEFFICIENT(7), COEFFICIENT(8), HW_END_PARAMETERS,
};

static int polynomial(HwModule *self, int capacity, double *coefficients)
{
    if (capacity <= DEGREE)
        return -1;
    for (int k = 0; k <= DEGREE; k++)
        coefficients[k] = self->host->number(self, parameters[k].name);
    return DEGREE;
}

static HwStatus evaluate(HwModule *self, int derivative, size_t count, const double *u, double *out)
{
    double c[DEGREE + 1];
    polynomial(self, DEGREE + 1, c);
    for (size_t i = 0; i < count; i++) {
        out[i] = 0;
        for (int k = DEGREE; k >= derivative; k--)
            out[i] = out[i] * u[i] + (derivative ? k : 1) * c[k];
    }
    return HW_OK;
}

static HwStatus f(HwModule *self, size_t count, const double *u, double *out)
{
    return evaluate(self, 0, count, u, out);
}

static HwStatus df(HwModule *self, size_t count, const double *u, double *out)
{
    return evaluate(self, 1, count, u, out);
}

static const HwNonlinearity functions = {
    .size = sizeof functions, .f = f, .df = df, .polynomial = polynomial};

HW_PLUGIN(.kind = HW_NONLINEARITY, .name = "polynomial", .version = "1",
          .help = "f = c0 + c1 u + c2 u^2 + ... + c8 u^8", .parameters = parameters,
          .functions = &functions);
