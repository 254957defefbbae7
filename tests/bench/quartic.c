/* f = u^4/2 as a user would write it, with or without handing over its coefficients. */
#include <hamwave/plugin.h>

#include <string.h>

static const HwParameter parameters[] = {
    HW_CHOICE_PARAMETER("coefficients", "no", "yes|no", "whether to hand them over"),
    HW_END_PARAMETERS,
};

static HwStatus f(HwModule *self, size_t count, const double *u, double *out)
{
    (void)self;
    for (size_t i = 0; i < count; i++)
        out[i] = u[i] * u[i] * u[i] * u[i] / 2;
    return HW_OK;
}

static HwStatus df(HwModule *self, size_t count, const double *u, double *out)
{
    (void)self;
    for (size_t i = 0; i < count; i++)
        out[i] = 2 * u[i] * u[i] * u[i];
    return HW_OK;
}

static int polynomial(HwModule *self, int capacity, double *coefficients)
{
    if (capacity <= 4 || strcmp(self->host->text(self, "coefficients"), "no") == 0)
        return -1;
    for (int k = 0; k <= 4; k++)
        coefficients[k] = k == 4 ? 0.5 : 0;
    return 4;
}

static const HwNonlinearity functions = {
    .size = sizeof functions, .f = f, .df = df, .polynomial = polynomial};

HW_PLUGIN(.kind = HW_NONLINEARITY, .name = "quartic", .version = "1", .help = "f = u^4/2",
          .parameters = parameters, .functions = &functions);
