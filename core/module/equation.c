#include "module/private.h"

#include "space/space.h"

#include <math.h>
#include <string.h>

enum { CHUNK = 128, SPELLED_DEGREE = 32, LONGEST_DESCRIPTION = 400 };

typedef struct Equation {
    HwEquation public;
    HwModule *module;
    const HwNonlinearity *functions;
    double coefficients[3][HW_MAX_POLYNOMIAL + 1]; /* of f, f' and f'' */
} Equation;

static HwStatus polynomial_density(const HwEquation *equation, int derivative, size_t count,
                                   const double *u, double *out)
{
    const double *coefficients = ((const Equation *)equation)->coefficients[derivative];
    const int degree = MAX(equation->degree - derivative, 0);
    for (size_t i = 0; i < count; i++) {
        double sum = coefficients[degree];
        for (int k = degree; k-- > 0;)
            sum = sum * u[i] + coefficients[k];
        out[i] = sum;
    }
    return HW_OK;
}

/* Central differences of f', good to about ten digits. The step shrinks with u, for the sake of an
 * f that is not smooth at zero. */
static HwStatus difference(const Equation *self, size_t count, const double *u, double *out)
{
    double at[2 * CHUNK];
    double slopes[2 * CHUNK];
    for (size_t first = 0; first < count; first += CHUNK) {
        const size_t size = MIN(count - first, CHUNK);
        for (size_t i = 0; i < size; i++) {
            const double step = 4e-6 * (fabs(u[first + i]) + 1e-2);
            at[i] = u[first + i] - step;
            at[size + i] = u[first + i] + step;
        }
        const HwStatus status = self->functions->df(self->module, 2 * size, at, slopes);
        if (status != HW_OK)
            return status;
        for (size_t i = 0; i < size; i++)
            out[first + i] = (slopes[size + i] - slopes[i]) / (at[size + i] - at[i]);
    }
    return HW_OK;
}

static HwStatus plugin_density(const HwEquation *equation, int derivative, size_t count,
                               const double *u, double *out)
{
    const Equation *self = (const Equation *)equation;
    const HwNonlinearity *functions = self->functions;
    HwPointwise *function = derivative == 0   ? functions->f
                            : derivative == 1 ? functions->df
                                              : functions->d2f;
    const guint64 failures = hw_module_context(self->module)->failures;
    const gboolean differenced = derivative > 1 && !functions->d2f;
    const HwStatus status =
        differenced ? difference(self, count, u, out) : function(self->module, count, u, out);
    const char *name = derivative == 0 ? "f" : derivative == 1 || differenced ? "df" : "d2f";
    return hw_module_status(self->module, status, failures, name);
}

/* The degree without leading zeros, or -1. */
static int ask_for_polynomial(HwModule *module, int capacity, double *coefficients)
{
    const HwNonlinearity *functions = hw_module_functions(module);
    memset(coefficients, 0, (size_t)capacity * sizeof *coefficients);
    int degree = functions->polynomial ? functions->polynomial(module, capacity, coefficients) : -1;
    if (degree < 0 || degree >= capacity || hw_module_private(module)->misuse)
        return -1;
    while (degree > 0 && coefficients[degree] == 0)
        degree--;
    return degree;
}

HwEquation *hw_equation_new(HwModule *nonlinearity, double dispersion)
{
    Equation *self = g_new0(Equation, 1);
    const int degree =
        ask_for_polynomial(nonlinearity, HW_MAX_POLYNOMIAL + 1, self->coefficients[0]);
    for (int derivative = 1; derivative <= 2; derivative++)
        for (int k = 1; k <= degree; k++)
            self->coefficients[derivative][k - 1] = k * self->coefficients[derivative - 1][k];

    self->module = nonlinearity;
    self->functions = hw_module_functions(nonlinearity);
    self->public = (HwEquation){.size = sizeof(HwEquation),
                                .dispersion = dispersion,
                                .degree = degree,
                                .coefficients = degree < 0 ? NULL : self->coefficients[0],
                                .density = degree < 0 ? plugin_density : polynomial_density};
    return &self->public;
}

HwModule *hw_equation_nonlinearity(const HwEquation *equation)
{
    return ((const Equation *)equation)->module;
}

/* Appends " + factor u^power derivative". */
static void append_term(GString *text, double factor, int power, const char *derivative)
{
    char number[G_ASCII_DTOSTR_BUF_SIZE];
    if (factor == 0)
        return;
    g_string_append(text, factor < 0 ? " - " : " + ");
    if (strcmp(g_ascii_formatd(number, sizeof number, "%.10g", fabs(factor)), "1") != 0)
        g_string_append_printf(text, "%s ", number);
    if (power == 1)
        g_string_append(text, "u ");
    else if (power > 1)
        g_string_append_printf(text, "u^%d ", power);
    g_string_append(text, derivative);
}

static void append_density(GString *text, HwModule *module)
{
    const HwNonlinearity *functions = hw_module_functions(module);
    char formula[LONGEST_DESCRIPTION] = "";
    if (functions->describe)
        functions->describe(module, sizeof formula - 1, formula);
    g_autofree char *valid = g_utf8_make_valid(formula, -1);
    if (*valid)
        g_string_append_printf(text, ", with f = %s%s", valid,
                               strlen(formula) >= sizeof formula - 2 ? "..." : "");
    else
        g_string_append_printf(text, ", with f from %s", hw_module_spec(module));
}

char *hw_equation_describe(const HwEquation *equation)
{
    HwModule *module = hw_equation_nonlinearity(equation);
    double coefficients[SPELLED_DEGREE + 1];
    const int degree = ask_for_polynomial(module, SPELLED_DEGREE + 1, coefficients);
    GString *text = g_string_new(degree < 0 ? "u_t - f'(u)_x" : "u_t");
    for (int k = 2; k <= degree; k++)
        append_term(text, -k * (k - 1) * coefficients[k], k - 2, "u_x");
    append_term(text, equation->dispersion, 0, "u_xxx");
    g_string_append(text, " = 0");
    if (degree < 0)
        append_density(text, module);
    return g_string_free(text, FALSE);
}
