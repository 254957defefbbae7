#include "evolve/wake.h"

/* Over this many steps their error gathers, while the mesh's noise stays under the tolerance. */
enum { STEPS = 8 };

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

gboolean hw_wake_look(HwSimulation *simulation, double cells, GError **error)
{
    const HwFrame *frame = &simulation->frame;
    size_t count = hw_space_unknowns(frame->space);

    if (hw_state_controls(simulation) || cells < simulation->adapt.crowd || frame->tau == 0 ||
        simulation->warned & HW_WARNED_ADAPT_TOLERANCE)
        return TRUE;
    hw_wake_expect(simulation, cells);

    g_autofree double *whole = g_new0(double, count);
    g_autofree double *halves = g_new0(double, count);
    HwStatus status = look_ahead(simulation, 1, whole);
    if (status == HW_OK)
        status = look_ahead(simulation, 2, halves);
    if (status != HW_OK)
        return status == HW_RETRY || hw_context_check(simulation->context, status, error);
    for (size_t i = 0; i < count; i++)
        whole[i] -= halves[i];

    double wake = hw_space_norm(frame->space, whole, NULL);
    if (wake > 4 * simulation->adapt.limit && hw_state_warns(simulation, HW_WARNED_ADAPT_TOLERANCE))
        hw_context_warn(simulation->context,
                        "adapt.tolerance = %.3g is too tight for the fixed step: at t = %.6g, %d "
                        "steps make an error of %.2g, and the mesh spends cells on resolving it. "
                        "Shorten time.step, or use time.tolerance",
                        simulation->settings.adapt_tolerance, simulation->schedule.time, STEPS,
                        wake);
    return TRUE;
}
