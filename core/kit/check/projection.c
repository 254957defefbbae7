/* A projection promises an L2 error of order q + 1 on a uniform mesh and at least q on any other,
 * for a formula and for a field alike. The numbers of cells are odd, as some projections need. */
#include "kit/check/tests.h"

#include <math.h>
#include <string.h>

enum { COARSE = 25, FINE = 3 * COARSE, TOP_DEGREE = 4 };

typedef enum Setting { UNIFORM, GRADED, FROM_FIELD } Setting;

static HwRig *rig_new(const HwCheck *check, GError **error)
{
    return hw_rig_new(check, "u^2/2", 1, "1 + sin(x + 1) + cos(2*x)/2", error);
}

static double *project(HwRig *rig, const HwSpace *space, const HwSource *source, GError **error)
{
    const HwProjection *functions = hw_module_functions(rig->subject);
    const size_t unknowns = hw_space_unknowns(space);
    const size_t modes = (size_t)space->degree + 1;
    g_autofree double *out = g_new(double, unknowns + modes);
    for (size_t i = unknowns; i < unknowns + modes; i++)
        out[i] = NAN;

    const HwStatus status = functions->project(rig->subject, space, source, out);
    if (!hw_context_check(rig->context, status, error))
        return NULL;
    for (size_t i = 0; i < unknowns + modes; i++) {
        if (i < unknowns ? isfinite(out[i]) : isnan(out[i]))
            continue;
        hw_test_fail(error, "coefficient %zu of cell %zu, of %zu cells, is %s", i % modes,
                     i / modes, space->cells,
                     i < unknowns ? "not finite, or is not set before it is added to"
                                  : "written, but lies past the end");
        return NULL;
    }
    return g_steal_pointer(&out);
}

/* NaN with the error set, if it fails. */
static double measure(HwRig *rig, Setting setting, size_t cells, int degree, GError **error)
{
    g_autoptr(HwSpace) space = hw_rig_space(cells, degree, setting == GRADED ? 0.3 : 0);
    g_autoptr(HwSpace) other = hw_rig_space(cells + 6, degree + 2, 0.1);
    g_autofree double *field = setting == FROM_FIELD ? hw_rig_field(rig, other) : NULL;
    const HwSource source = hw_field_source(other, field);
    g_autofree double *u = project(rig, space, field ? &source : &rig->wave.source, error);
    HwErrors errors = {.l2 = NAN};
    if (u)
        hw_space_errors(space, u, &rig->wave.source, &errors, NULL);
    return errors.l2;
}

static HwVerdict test_order(const HwCheck *check, Setting setting, GString *detail, GError **error)
{
    g_autoptr(HwRig) rig = rig_new(check, error);
    g_autoptr(GString) reason = g_string_new(NULL);
    if (!rig)
        return HW_FAILED;
    for (int degree = 1; degree <= TOP_DEGREE; degree++) {
        const double coarse = measure(rig, setting, COARSE, degree, error);
        const double fine = *error ? NAN : measure(rig, setting, FINE, degree, error);
        if (hw_test_declined(error, reason))
            continue;
        if (*error) {
            g_prefix_error(error, "at degree %d: ", degree);
            return HW_FAILED;
        }
        const double order = log(coarse / fine) / log(1.0 * FINE / COARSE);
        const int wanted = degree + (setting == UNIFORM);
        if (!(order >= wanted - 0.25))
            return hw_test_fail(error,
                                "at degree %d the L2 error has order %.2f, not %d: it is %.2e on "
                                "%d cells, and %.2e on %d",
                                degree, order, wanted, coarse, COARSE, fine, FINE);
        hw_test_note(detail, "%s%.2f (q = %d)", detail->len ? "" : "L2 order ", order, degree);
    }
    if (detail->len)
        return HW_PASSED;
    g_string_assign(detail, reason->str);
    return HW_SKIPPED;
}

static HwVerdict test_uniform(const HwCheck *check, GString *detail, GError **error)
{
    const HwVerdict verdict = test_order(check, UNIFORM, detail, error);
    if (verdict != HW_SKIPPED)
        return verdict;
    return hw_test_fail(error, "it declines every degree up to %d: %s", TOP_DEGREE, detail->str);
}

static HwVerdict test_graded(const HwCheck *check, GString *detail, GError **error)
{
    return test_order(check, GRADED, detail, error);
}

static HwVerdict test_from_field(const HwCheck *check, GString *detail, GError **error)
{
    return test_order(check, FROM_FIELD, detail, error);
}

/* A resumed run has a new module, so what came before must not matter. */
static HwVerdict test_state(const HwCheck *check, GString *detail, GError **error)
{
    g_autoptr(HwRig) rig = rig_new(check, error);
    if (!rig)
        return HW_FAILED;
    for (int degree = 1; degree <= TOP_DEGREE; degree++) {
        g_autoptr(HwSpace) space = hw_rig_space(COARSE, degree, 0);
        g_autofree double *first = project(rig, space, &rig->wave.source, error);
        if (hw_test_declined(error, detail))
            continue;
        if (!first)
            return HW_FAILED;
        measure(rig, GRADED, COARSE, degree, NULL);
        g_autofree double *again = project(rig, space, &rig->wave.source, error);
        if (!again)
            return HW_FAILED;
        if (memcmp(first, again, hw_space_unknowns(space) * sizeof *first) != 0)
            return hw_test_fail(error, "a second call gives other bits, so restarts are not exact");
        g_string_assign(detail, "the same bits, whatever came before");
        return HW_PASSED;
    }
    return HW_SKIPPED;
}

const HwTest hw_projection_tests[] = {
    {"accuracy", test_uniform},
    {"graded", test_graded},
    {"transfer", test_from_field},
    {"state", test_state},
    {NULL, NULL},
};
