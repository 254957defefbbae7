/* Step-size control. Now and then a step is probed: a second stepper covers it in two halves, and
 * the difference is its error. That works for any integrator, and since the steps that stand are
 * ordinary ones, the invariants are kept.
 *
 * The difference has two parts. Waves that the step resolves gather error step after step, and
 * theirs is held to the tolerance. Waves that it does not resolve are wholly wrong after any step,
 * and no worse after many; most of them are the mesh's own noise, which no shorter step removes.
 * A filter tells the two apart. Where waves of every frequency blur that line, a shorter step has
 * no less error, and that error is then allowed as a floor. */
#include "evolve/state.h"

#include "evolve/record.h"

#include <float.h>
#include <math.h>

enum { LONGEST_INTERVAL = 24, FILTER_PASSES = 8, FIRST_TRIES = 8 };

/* The fraction of the allowed error that a new step aims at. */
static const double aim = 0.7;
/* New factors cost some twenty steps, so a step grows by this much or not at all. */
static const double least_growth = 1.12;
/* A floor lies this far above the error that it was made for, which comes and goes. */
static const double headroom = 3;

/* The errors are relative, in the L2 norm. */
typedef struct Probe {
    double tau;
    double whole, lasting; /* the step's error, and the part of it that gathers */
    double noise;          /* the size of what the mesh does not resolve */
    double excess;         /* the error over what is allowed */
} Probe;

static const HwMember members[] = {
    {"wanted", HW_MEMBER_REAL, offsetof(HwControl, wanted)},
    {"ceiling", HW_MEMBER_REAL, offsetof(HwControl, ceiling)},
    {"last_rate", HW_MEMBER_REAL, offsetof(HwControl, last_rate)},
    {"lasting_floor", HW_MEMBER_REAL, offsetof(HwControl, lasting_floor)},
    {"whole_floor", HW_MEMBER_REAL, offsetof(HwControl, whole_floor)},
    {"wait", HW_MEMBER_INT, offsetof(HwControl, wait)},
    {"interval", HW_MEMBER_INT, offsetof(HwControl, interval)},
    {"probe_tau", HW_MEMBER_REAL, offsetof(HwControl, probe_tau)},
    {0},
};

/* The step for a solution that varies as the initial data's scales suggest. */
static double expected_step(const HwSimulation *simulation)
{
    double frequency = simulation->scales.frequency;
    double per_radian = CLAMP(simulation->settings.time_tolerance / frequency, 1e-13, 1e-2);

    return simulation->order / 2.0 * pow(per_radian, 1.0 / simulation->order) / frequency;
}

static double shortest_step(const HwSimulation *simulation)
{
    return expected_step(simulation) / 1e4;
}

void hw_control_start(HwSimulation *simulation)
{
    HwControl *control = &simulation->control;

    control->wanted = expected_step(simulation);
    control->ceiling = DBL_MAX;
    control->lasting_floor = control->whole_floor = 0;
    control->wait = control->interval = 0;
}

void hw_control_release(HwControl *control)
{
    g_clear_pointer(&control->probe, hw_stepper_free);
    g_clear_pointer(&control->work, g_free);
}

static gboolean make_probe(HwSimulation *simulation, double tau, GError **error)
{
    HwControl *control = &simulation->control;

    hw_control_release(control);
    control->probe = hw_stepper_new(simulation->integrator, simulation->frame.space, NULL, error);
    control->probe_tau = tau;
    control->work = g_new(double, 2 * hw_space_unknowns(simulation->frame.space));
    return control->probe != NULL;
}

static double l2_norm(const HwSpace *space, const double *w)
{
    return sqrt(hw_space_dot(space, w, w));
}

/* The size of the highest Legendre coefficients, which is what the mesh's noise stays under. */
static double mesh_noise(const HwSpace *space, const double *u)
{
    double sum = 0;

    for (size_t j = 0; j < space->cells; j++)
        sum += hw_space_width(space, j) * pow(u[(j + 1) * (size_t)(space->degree + 1) - 1], 2);
    return sqrt(sum / (2 * space->degree + 1));
}

/* Damps the waves in w that turn by more than `order` radians in a step. */
static HwStatus filter(const HwSimulation *simulation, double *w, double *work)
{
    const HwControl *control = &simulation->control;
    double shift = control->probe_tau / simulation->order;
    HwStep step = {
        sizeof step, control->probe, simulation->frame.space, control->probe_tau, w, NULL, NULL};
    HwStatus status = HW_OK;

    for (int pass = 0; pass < FILTER_PASSES && status == HW_OK; pass++)
        status = hw_step_solve_shifted(&step, shift, pass % 2 ? work : w, pass % 2 ? w : work);
    return status;
}

static double excess_of(const HwSimulation *simulation, const Probe *probe)
{
    const HwControl *control = &simulation->control;
    double tolerance = simulation->settings.time_tolerance;
    double elapsed = MAX(simulation->schedule.time, simulation->settings.every);
    double leak = 1e-3 * MIN(probe->whole, probe->noise) + 4 * DBL_EPSILON; /* through the filter */

    return MAX(probe->lasting / (tolerance * probe->tau + leak + control->lasting_floor),
               probe->whole / (tolerance * elapsed + probe->noise + control->whole_floor));
}

/* The stepper has taken the step from the frame's solution. */
static HwStatus probe_step(HwSimulation *simulation, double tau, Probe *probe)
{
    const HwControl *control = &simulation->control;
    const HwSpace *space = simulation->frame.space;
    const double *start = simulation->frame.u;
    double *difference = control->work;
    double *other = control->work + hw_space_unknowns(space);
    HwStatus status = HW_OK;

    hw_stepper_set_state(control->probe, start, TRUE);
    for (int half = 0; half < 2 && status == HW_OK; half++)
        status = hw_stepper_step(control->probe, tau / 2);
    if (status != HW_OK)
        return status;
    hw_stepper_get_state(simulation->stepper, difference);
    hw_stepper_get_state(control->probe, other);
    for (size_t i = 0; i < hw_space_unknowns(space); i++)
        difference[i] = (difference[i] - other[i]) / (1 - ldexp(1, -simulation->order));

    double size = MAX(l2_norm(space, start), DBL_MIN);
    probe->tau = tau;
    probe->whole = l2_norm(space, difference) / size;
    status = filter(simulation, difference, other);
    probe->lasting = l2_norm(space, difference) / size;
    probe->noise = mesh_noise(space, start) / size + 1e3 * DBL_EPSILON;
    probe->excess = excess_of(simulation, probe);
    return status;
}

static double ideal_step(const HwSimulation *simulation, double tau, double excess)
{
    double factor = pow(aim / MAX(excess, 1e-30), 1.0 / simulation->order);

    return MIN(tau * CLAMP(factor, 0.2, 3), simulation->control.ceiling);
}

/* Puts the stepper back, for another try with this step. */
static void retry(HwSimulation *simulation, double wanted)
{
    hw_stepper_set_state(simulation->stepper, hw_state_snapshot(simulation).u, TRUE);
    simulation->control.wanted = wanted;
    simulation->control.wait = simulation->control.interval = 0;
    simulation->statistics.redone++;
    hw_state_plan(simulation);
}

/* Whether the wanted step would cut the rest of the stretch into at least this much longer ones. */
static gboolean would_grow(const HwSimulation *simulation, double wanted, double growth)
{
    HwSchedule trial = simulation->schedule;

    hw_schedule_plan(&trial, &simulation->settings, wanted);
    return trial.tau > growth * simulation->schedule.tau;
}

static void give_up(HwSimulation *simulation, const Probe *probe, const char *cause)
{
    if (hw_state_warns(simulation, HW_WARNED_TIME_TOLERANCE))
        hw_context_warn(simulation->context,
                        "time.tolerance = %.3g cannot be met: at t = %.6g, a step of %.3g has a "
                        "relative error of %.2g, and %s",
                        simulation->settings.time_tolerance, simulation->schedule.time, probe->tau,
                        probe->whole, cause);
}

/* Probes grow rare while the error holds steady, or is far from mattering. */
static void accept(HwSimulation *simulation, const Probe *probe)
{
    HwControl *control = &simulation->control;
    double tolerance = simulation->settings.time_tolerance;
    double ideal = ideal_step(simulation, probe->tau, probe->excess);
    double rate = probe->lasting / probe->tau;
    gboolean steady = rate < 1.5 * control->last_rate || probe->excess < 0.1;

    if (ideal > least_growth * control->wanted)
        control->wanted = ideal;
    else if (probe->excess > aim)
        control->wanted = MIN(control->wanted, probe->tau * (1 + 1e-6));
    control->interval =
        CLAMP(steady ? 2 * control->interval : control->interval / 2, 1, LONGEST_INTERVAL);
    control->wait = control->interval;
    control->last_rate = rate;
    control->ceiling = MIN(1.05 * control->ceiling, DBL_MAX);
    control->lasting_floor = MIN(control->lasting_floor, 2 * headroom * probe->lasting);
    control->whole_floor = MIN(control->whole_floor, 2 * headroom * probe->whole);

    if (tolerance * control->wanted < DBL_EPSILON && rate > tolerance)
        give_up(simulation, probe, "round-off allows no less");
}

/* Whether a step that was shortened from that of `longer` has gained too little by it. An error
 * above the mesh's noise is a real one, and worth more effort. */
static gboolean stalls(const HwSimulation *simulation, const Probe *probe, const Probe *longer)
{
    double effort = probe->whole > probe->noise ? 8 : 1;

    return probe->tau <= shortest_step(simulation) ||
           (probe->tau < longer->tau && effort * probe->tau < expected_step(simulation) &&
            probe->excess / longer->excess > probe->tau / longer->tau);
}

/* Allows the error of this step from now on, but no longer step on the strength of that. */
static void settle(HwSimulation *simulation, Probe *probe)
{
    HwControl *control = &simulation->control;

    control->lasting_floor = headroom * probe->lasting;
    control->whole_floor = headroom * probe->whole;
    control->ceiling = probe->tau;
    probe->excess = excess_of(simulation, probe);
    if (probe->whole > probe->noise)
        give_up(simulation, probe, "the solution is too rough for a shorter one to gain much");
}

/* Returns whether the probed step stands. The very first is also redone if it is too short. */
static gboolean judge(HwSimulation *simulation, Probe *probe, const Probe *previous, int tries)
{
    double ideal = ideal_step(simulation, probe->tau, probe->excess);
    gboolean first = simulation->schedule.time == 0 && tries < FIRST_TRIES;

    if (probe->excess > 1 && stalls(simulation, probe, previous)) {
        settle(simulation, probe);
    } else if (probe->excess > (first ? 1.15 * aim : 1)) {
        retry(simulation, MAX(ideal, shortest_step(simulation) * (1 - 1e-6)));
        return FALSE;
    } else if (first && probe->excess < aim / 1.15 && would_grow(simulation, ideal, 1.01)) {
        retry(simulation, ideal);
        return FALSE;
    }
    accept(simulation, probe);
    return TRUE;
}

gboolean hw_control_step(HwSimulation *simulation, GError **error)
{
    HwControl *control = &simulation->control;
    double hopeless = MIN(simulation->schedule.tau, expected_step(simulation)) / 1000;
    Probe previous = {0};

    for (int tries = 0;; tries++) {
        double tau = simulation->schedule.tau;
        gboolean probes = control->wait == 0;
        Probe probe = {0};

        if (probes && (!control->probe || fabs(tau / control->probe_tau - 1) > 0.02) &&
            !make_probe(simulation, tau, error))
            return FALSE;
        if (probes && !hw_observe_health(simulation, error))
            return FALSE;
        HwStatus status = hw_stepper_step(simulation->stepper, tau);
        if (probes && status == HW_OK)
            status = probe_step(simulation, tau, &probe);

        if (status == HW_RETRY && tau < MAX(hopeless, shortest_step(simulation) / 1000))
            return hw_state_stuck(simulation, tau, error);
        if (status == HW_RETRY) {
            control->ceiling = 0.7 * tau;
            retry(simulation, tau / 2);
        } else if (!hw_context_check(simulation->context, status, error)) {
            return FALSE;
        } else if (!probes) {
            control->wait--;
            return TRUE;
        } else if (judge(simulation, &probe, &previous, tries)) {
            return TRUE;
        }
        previous = probe;
    }
}

void hw_control_lengthen(HwSimulation *simulation)
{
    const HwSchedule *schedule = &simulation->schedule;
    double wanted = simulation->control.wanted;

    /* Near an output it is better to wait: the next stretch would need yet other factors. */
    if (wanted > least_growth * schedule->tau && schedule->steps - schedule->done > 32 &&
        would_grow(simulation, wanted, least_growth))
        hw_state_plan(simulation);
}

void hw_control_save(const HwControl *control, HwArchive *archive)
{
    HwArchive *child = hw_record_save(archive, "control", members, control);

    if (control->probe)
        hw_stepper_save(control->probe, hw_archive_put_child(child, "probe", NULL));
}

gboolean hw_control_restore(HwSimulation *simulation, const HwArchive *archive, GError **error)
{
    HwControl *control = &simulation->control;
    const HwArchive *child = hw_record_restore(archive, "control", members, control, error);
    const HwArchive *probe = hw_archive_get_child(child, "probe");

    if (!probe)
        return child != NULL;
    return make_probe(simulation, control->probe_tau, error) &&
           hw_context_check(simulation->context, hw_stepper_restore(control->probe, probe), error);
}
