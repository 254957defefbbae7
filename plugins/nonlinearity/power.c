/* f = alpha u^m, the family of Jackaman and Pryer. */
#include <hamwave/plugin.h>

#include <math.h>

static const HwParameter parameters[] = {
    HW_REAL_PARAMETER("alpha", "1", -HUGE_VAL, HUGE_VAL, "the factor; a negative one focuses"),
    HW_INTEGER_PARAMETER("m", "3", 2, 32, "the power; for a fractional one, use a formula"),
    HW_END_PARAMETERS,
};

static HwStatus evaluate(HwModule *self, int derivative, size_t count, const double *u, double *out)
{
    double factor = self->host->number(self, "alpha");
    int power = (int)self->host->number(self, "m");
    for (int k = 0; k < derivative; k++)
        factor *= power--;
    for (size_t i = 0; i < count; i++) {
        double product = factor;
        double square = u[i];
        for (int rest = power; rest > 0; rest /= 2) {
            product *= rest % 2 ? square : 1;
            square *= square;
        }
        out[i] = product;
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

static HwStatus d2f(HwModule *self, size_t count, const double *u, double *out)
{
    return evaluate(self, 2, count, u, out);
}

static int polynomial(HwModule *self, int capacity, double *coefficients)
{
    const int m = (int)self->host->number(self, "m");
    if (m >= capacity)
        return -1;
    coefficients[m] = self->host->number(self, "alpha");
    return m;
}

static const HwNonlinearity functions = {
    .size = sizeof functions, .f = f, .df = df, .d2f = d2f, .polynomial = polynomial};

HW_PLUGIN(.kind = HW_NONLINEARITY, .name = "power", .version = "1", .help = "f = alpha u^m",
          .parameters = parameters, .functions = &functions);
