/* A nonlinearity that saturates: f = -a u^3 / sqrt(1 + s^2 u^2) is that of KdV for low waves, and
 * the speed -f'' levels off at 2 a / s for high ones. It is built outside the tree, with
 * 'hamwave plugin build' or
 *
 *     cc -O3 -fPIC -shared $(pkg-config --cflags hamwave) saturating.c -o saturating.so -lm
 */
#include <hamwave/plugin.h>

#include <math.h>

static const HwParameter parameters[] = {
    HW_REAL_PARAMETER("a", "1", -HUGE_VAL, HUGE_VAL, "low waves have the term 6 a u u_x"),
    HW_REAL_PARAMETER("s", "1", 0, HUGE_VAL, "the nonlinearity levels off near u = 1/s"),
    HW_END_PARAMETERS,
};

static HwStatus f(HwModule *self, size_t count, const double *u, double *out)
{
    const double a = self->host->number(self, "a");
    const double s = self->host->number(self, "s");
    for (size_t i = 0; i < count; i++)
        out[i] = -a * u[i] * u[i] * u[i] / sqrt(1 + s * s * u[i] * u[i]);
    return HW_OK;
}

static HwStatus df(HwModule *self, size_t count, const double *u, double *out)
{
    const double a = self->host->number(self, "a");
    const double s = self->host->number(self, "s");
    for (size_t i = 0; i < count; i++) {
        const double square = 1 + s * s * u[i] * u[i];
        out[i] = -a * u[i] * u[i] * (1 + 2 * square) / (square * sqrt(square));
    }
    return HW_OK;
}

static const HwNonlinearity functions = {.size = sizeof functions, .f = f, .df = df};

HW_PLUGIN(.kind = HW_NONLINEARITY, .name = "saturating", .version = "1",
          .help = "f = -a u^3 / sqrt(1 + s^2 u^2)", .parameters = parameters,
          .functions = &functions);
