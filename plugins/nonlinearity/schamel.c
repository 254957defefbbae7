/* Schamel's equation, with the term a |u|^(1/2) u_x: f = -4 a |u|^(5/2) / 15. */
#include <hamwave/plugin.h>

#include <math.h>
#include <stdio.h>

static const HwParameter parameters[] = {
    HW_REAL_PARAMETER("a", "1", -HUGE_VAL, HUGE_VAL, "the factor of |u|^(1/2) u_x"),
    HW_END_PARAMETERS,
};

static HwStatus f(HwModule *self, size_t count, const double *u, double *out)
{
    const double factor = -4 * self->host->number(self, "a") / 15;
    for (size_t i = 0; i < count; i++)
        out[i] = factor * u[i] * u[i] * sqrt(fabs(u[i]));
    return HW_OK;
}

static HwStatus df(HwModule *self, size_t count, const double *u, double *out)
{
    const double factor = -2 * self->host->number(self, "a") / 3;
    for (size_t i = 0; i < count; i++)
        out[i] = factor * u[i] * sqrt(fabs(u[i]));
    return HW_OK;
}

static HwStatus d2f(HwModule *self, size_t count, const double *u, double *out)
{
    const double factor = -self->host->number(self, "a");
    for (size_t i = 0; i < count; i++)
        out[i] = factor * sqrt(fabs(u[i]));
    return HW_OK;
}

static void describe(HwModule *self, size_t capacity, char *text)
{
    snprintf(text, capacity, "-4/15 * %s * abs(u)^(5/2)", self->host->text(self, "a"));
}

static const HwNonlinearity functions = {
    .size = sizeof functions, .f = f, .df = df, .d2f = d2f, .describe = describe};

HW_PLUGIN(.kind = HW_NONLINEARITY, .name = "schamel", .version = "1",
          .help = "Schamel: the term a |u|^(1/2) u_x, so f = -4 a |u|^(5/2)/15",
          .parameters = parameters, .functions = &functions);
