/* Stands for users' plugins of release 1.0: never change it. It has every type of parameter. */
#include <hamwave/plugin.h>

#include <math.h>
#include <string.h>

static const HwParameter parameters[] = {
    HW_FORMULA_PARAMETER("g", "u^3", "f = sign * scale * g / divisor"),
    HW_REAL_PARAMETER("scale", "2", 0, HUGE_VAL, "a factor"),
    HW_INTEGER_PARAMETER("divisor", "2", 1, 9, "a divisor"),
    HW_CHOICE_PARAMETER("sign", "minus", "plus|minus", "of f"),
    HW_END_PARAMETERS,
};

static HwStatus create(HwModule *self)
{
    const HwHost *host = self->host;
    const double sign = strcmp(host->text(self, "sign"), "plus") == 0 ? 1 : -1;
    *(double *)self->state = sign * host->number(self, "scale") / host->number(self, "divisor");
    return HW_OK;
}

static HwStatus evaluate(HwModule *self, int derivative, size_t count, const double *u, double *out)
{
    self->host->formula(self, "g", derivative, count, u, out);
    for (size_t i = 0; i < count; i++)
        out[i] *= *(double *)self->state;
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

static int polynomial(HwModule *self, int capacity, double *coefficients)
{
    const int degree = self->host->formula_polynomial(self, "g", capacity, coefficients);
    for (int k = 0; k <= degree; k++)
        coefficients[k] *= *(double *)self->state;
    return degree;
}

static const HwNonlinearity functions = {
    .size = sizeof functions, .f = f, .df = df, .polynomial = polynomial};

HW_PLUGIN(.kind = HW_NONLINEARITY, .name = "scaled", .version = "1.0", .help = "a scaled formula",
          .parameters = parameters, .functions = &functions, .state_size = sizeof(double),
          .create = create);
