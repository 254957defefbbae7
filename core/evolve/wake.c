#include "evolve/wake.h"

/* Over this many steps their error gathers, while the mesh's noise stays under the tolerance. */
enum { STEPS = 8 };

/* For each plan, since the waves may calm down. */
static const double fading = 0.99;

void hw_wake_expect(HwSimulation *simulation, double cells)
{
    simulation->adapt.crowd = 2 * cells;
}

/* Where the present solution is STEPS steps on, with each taken in this many pieces. */
static HwStatus look_ahead(HwSimulation *simulation, int pieces, double *out)
{
    HwSnapshot now = hw_state_snapshot(simulation);
    g_autoptr(HwStepper) stepper = hw_stepper_new(simulation->integrator, now.space, NULL, NULL);
    HwStatus status = HW_OK;

    if (!stepper)
        return HW_RETRY;
    hw_stepper_set_state(stepper, now.u, TRUE);
    for (int i = 0; i < STEPS * pieces && status == HW_OK; i++)
        status = hw_stepper_step(stepper, now.tau / pieces);
    hw_stepper_get_state(stepper, out);
    return status;
}

void hw_wake_fade(HwSimulation *simulation)
{
    simulation->adapt.wake *= fading;
}

static void give_way(HwSimulation *simulation, double wake)
{
    HwAdapt *adapt = &simulation->adapt;

    adapt->wake = adapt->limit = adapt->goal = 2 * wake;
    if (hw_state_warns(simulation, HW_WARNED_ADAPT_TOLERANCE))
        hw_context_warn(simulation->context,
                        "adapt.tolerance = %.3g is too tight for the fixed step: at t = %.6g, %d "
                        "steps make an error of %.2g, so the mesh is planned for twice that. "
                        "Shorten time.step, or use time.tolerance",
                        simulation->settings.adapt_tolerance, simulation->schedule.time, STEPS,
                        wake);
}

gboolean hw_wake_look(HwSimulation *simulation, double cells, GError **error)
{
    const HwFrame *frame = &simulation->frame;
    size_t count = hw_space_unknowns(frame->space);

    if (simulation->adapt.crowd == 0) /* the first plan since a change of settings */
        hw_wake_expect(simulation, cells);
    if (hw_state_controls(simulation) || simulation->scales.rough || frame->tau == 0 ||
        cells < simulation->adapt.crowd)
        return TRUE;

    g_autofree double *whole = g_new0(double, count);
    g_autofree double *halves = g_new0(double, count);
    HwStatus status = look_ahead(simulation, 1, whole);
    if (status == HW_OK)
        status = look_ahead(simulation, 2, halves);
    if (status != HW_OK && status != HW_RETRY)
        return hw_context_check(simulation->context, status, error);
    for (size_t i = 0; i < count; i++)
        whole[i] -= halves[i];

    double wake = status == HW_OK ? hw_space_norm(frame->space, whole, NULL) : 0;
    /* A tolerance that still holds is given up only for what cannot be the mesh's own noise. */
    double clear = simulation->warned & HW_WARNED_ADAPT_TOLERANCE ? 0.5 : 3;
    if (wake > clear * simulation->adapt.limit)
        give_way(simulation, wake);
    else
        hw_wake_expect(simulation, cells);
    return TRUE;
}
