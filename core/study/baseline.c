#include "study/baseline.h"

#include "case/setup.h"
#include "evolve/schedule.h"
#include "run/run.h"

#include <math.h>

/* Halving the step of the case need not halve the one that fits between two outputs. */
static double step_taken(const HwSettings *settings)
{
    HwSchedule schedule = {0};

    hw_schedule_plan(&schedule, settings, settings->step);
    return schedule.tau < settings->step * (1 - 1e-9) ? schedule.tau : settings->step;
}

/* The limits of an adaptive mesh stay open: each run chooses its own. */
static HwCase *with_choices(const HwCase *source, const HwSimulation *simulation)
{
    g_auto(GStrv) choices = hw_simulation_choices(simulation);
    HwCase *full = hw_case_copy(source);

    for (char **choice = choices; *choice; choice += 2)
        if (!g_str_has_prefix(choice[0], "adapt."))
            hw_case_put(full, choice[0], choice[1]);
    return full;
}

HwBaseline *hw_baseline_new(const HwCase *source, HwRegistry *registry, GError **error)
{
    g_autoptr(HwSetup) setup = hw_setup_new(source, registry, hw_run_read_result, error);
    g_autoptr(HwSimulation) simulation = setup ? hw_simulation_new(&setup->problem, error) : NULL;
    g_autofree HwMethod *method = g_new0(HwMethod, 1);

    if (!simulation ||
        !hw_integrator_method((HwModule *)hw_simulation_integrator(simulation), method, error))
        return NULL;
    const HwProblem *problem = &setup->problem;
    const HwOutput *first = hw_simulation_take_output(simulation);
    HwBaseline *baseline = g_new(HwBaseline, 1);
    *baseline = (HwBaseline){.source = with_choices(source, simulation),
                             .settings = *hw_simulation_settings(simulation),
                             .order = MAX(method->order, 1),
                             .has_exact = problem->exact != NULL,
                             .length = problem->right - problem->left,
                             .size = sqrt(2 * first->invariants.momentum),
                             .slope = hw_space_norm(first->space, first->u, NULL)};
    if (baseline->settings.step > 0)
        baseline->settings.step = step_taken(&baseline->settings);
    if (problem->nodes)
        baseline->nodes = g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(double)),
                                              problem->nodes, (guint)problem->settings.cells + 1);
    return baseline;
}

void hw_baseline_free(HwBaseline *baseline)
{
    if (!baseline)
        return;
    hw_case_free(baseline->source);
    g_clear_pointer(&baseline->nodes, g_array_unref);
    g_free(baseline);
}

void hw_case_fix_mesh(HwCase *source)
{
    g_auto(GStrv) keys = hw_case_keys(source);

    for (char **key = keys; *key; key++)
        if (g_str_has_prefix(*key, "adapt."))
            hw_case_put(source, *key, NULL);
}
