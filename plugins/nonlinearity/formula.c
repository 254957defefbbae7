/* Any f that can be typed. The host parses it and differentiates it exactly. */
#include <hamwave/plugin.h>

#include <stdio.h>

static const HwParameter parameters[] = {
    HW_FORMULA_PARAMETER("f", NULL, "the density; -u^3 gives u_t + 6 u u_x + b u_xxx = 0"),
    HW_END_PARAMETERS,
};

static HwStatus evaluate(HwModule *self, int derivative, size_t count, const double *u, double *out)
{
    self->host->formula(self, "f", derivative, count, u, out);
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
    return self->host->formula_polynomial(self, "f", capacity, coefficients);
}

static void describe(HwModule *self, size_t capacity, char *text)
{
    snprintf(text, capacity, "%s", self->host->text(self, "f"));
}

static const HwNonlinearity functions = {sizeof functions, f, df, d2f, polynomial, describe};

HW_PLUGIN(.kind = HW_NONLINEARITY, .name = "formula", .version = "1",
          .help = "f is any formula in u; the key equation.f is short for it",
          .parameters = parameters, .functions = &functions);
