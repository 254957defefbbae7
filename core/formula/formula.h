/* Formulas as users type them, evaluated over arrays, with exact derivatives.
 * Every error here is HW_ERROR_INPUT and gives the cause; the caller adds where the text is from.
 */
#pragma once

#include <glib.h>

/* Named numbers, and the length of the domain, which wrap() needs. */
typedef struct HwConstants HwConstants;

HwConstants *hw_constants_new(void);
void hw_constants_free(HwConstants *constants);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HwConstants, hw_constants_free)

/* Refuses what is not a name, and the reserved x, t and u. */
gboolean hw_constants_check_name(const char *name, GError **error);
gboolean hw_constants_set(HwConstants *constants, const char *name, double value, GError **error);
void hw_constants_set_length(HwConstants *constants, double length);

/* The finite value of a formula of constants, or of a lone number with a decimal comma. Here and
 * below, `constants` may be NULL. */
gboolean hw_formula_number(const char *text, const HwConstants *constants, double *value,
                           GError **error);

/* Whether `name` stands in `text` as a whole word. */
gboolean hw_formula_mentions(const char *text, const char *name);

typedef struct HwFormula HwFormula;

/* `variables` is "u", "x" or "xt". The first runs over arrays, and derivatives are taken by it.
 * Keeps none of its arguments. */
HwFormula *hw_formula_new(const char *text, const char *variables, const HwConstants *constants,
                          GError **error);
void hw_formula_free(HwFormula *formula);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HwFormula, hw_formula_free)

/* out[i] = the formula or its first or second derivative at x[i], with t = 0; NaN where that is
 * undefined. Overflow on the way to a finite value does no harm, and 0 * infinity at a single point
 * gives the limit. Each result depends on its own x alone. Allocates nothing, but works in the
 * formula's own scratch space, so one thread at a time. The arrays do not overlap. */
void hw_formula_evaluate(const HwFormula *formula, int derivative, size_t count, const double *x,
                         double *out);

/* Where to evaluate, beside x. */
typedef struct HwFormulaPlace {
    double time;
    /* A signed distance of the size of round-off in x. Jumps and kinks take the branch that holds
     * at x + lean, which gives one-sided limits. With 0, sign(0) is 0 and heaviside(0) is 1/2. */
    double lean;
} HwFormulaPlace;

void hw_formula_evaluate_at(const HwFormula *formula, HwFormulaPlace place, int derivative,
                            size_t count, const double *x, double *out);

/* As HwNonlinearity.polynomial. Also -1 for a polynomial that would lose its digits when
 * multiplied out, such as (u - 1000)^4. */
int hw_formula_polynomial(const HwFormula *formula, int capacity, double *coefficients);
