#include "evolve/state.h"

#include <math.h>
#include <string.h>

/* Changes in the momentum, as fractions of that of the solution less its mean. The equation keeps
 * the momentum and the scheme does not, so they show how well the mesh resolves the solution. */
static const double momentum_warning = 1e-2;
static const double chosen_warning = 3e-5; /* where the user relies on our choices */
static const double momentum_failure = 1;

/* The estimators in their order, then the driver if there is one, then NULL. */
static HwModule *watcher(const HwSimulation *simulation, size_t index)
{
    size_t count = simulation->output.reading_count;

    if (index < count)
        return g_ptr_array_index(simulation->problem->estimators, index);
    return index == count && hw_state_adapts(simulation) ? simulation->problem->driver : NULL;
}

static const HwEstimator *functions(const HwModule *module)
{
    return hw_module_functions(module);
}

static void charge(HwSimulation *simulation, size_t index, gint64 start)
{
    if (index < simulation->output.reading_count)
        simulation->readings[index].seconds += hw_seconds_since(start);
}

static gboolean check(HwModule *module, HwStatus status, GError **error)
{
    return hw_context_check(hw_module_context(module), status, error);
}

gboolean hw_estimator_start(HwModule *module, const HwSnapshot *first, GError **error)
{
    return !functions(module)->start ||
           check(module, functions(module)->start(module, first), error);
}

gboolean hw_observe_start(HwSimulation *simulation, GError **error)
{
    HwSnapshot first = hw_state_snapshot(simulation);
    HwModule *module = NULL;

    for (size_t i = 0; (module = watcher(simulation, i)); i++) {
        gint64 start = g_get_monotonic_time();
        if (!hw_estimator_start(module, &first, error)) {
            if (simulation->context->short_of_memory && error)
                (*error)->code = HW_ERROR_INPUT;
            return hw_problem_blame(simulation->problem, "estimate.estimators adapt.estimator",
                                    error);
        }
        charge(simulation, i, start);
    }
    return TRUE;
}

gboolean hw_observe_advance(HwSimulation *simulation, GError **error)
{
    HwModule *module = NULL;

    for (size_t i = 0; (module = watcher(simulation, i)); i++) {
        if (!functions(module)->advance)
            continue;
        HwSnapshot now = hw_state_snapshot(simulation);
        gint64 start = g_get_monotonic_time();
        if (!check(module, functions(module)->advance(module, &now), error))
            return FALSE;
        charge(simulation, i, start);
    }
    return TRUE;
}

gboolean hw_observe_remesh(HwSimulation *simulation, const HwSnapshot *before, GError **error)
{
    HwSnapshot after = hw_state_snapshot(simulation);
    HwModule *module = NULL;

    for (size_t i = 0; (module = watcher(simulation, i)); i++) {
        gint64 start = g_get_monotonic_time();
        if (functions(module)->remesh &&
            !check(module, functions(module)->remesh(module, before, &after), error))
            return FALSE;
        charge(simulation, i, start);
    }
    return TRUE;
}

static char *watcher_name(const HwSimulation *simulation, size_t index)
{
    return index < simulation->output.reading_count ? g_strdup_printf("estimator%zu", index)
                                                    : g_strdup("driver");
}

static gboolean save_module(HwModule *module, HwArchive *archive, const char *name, GError **error)
{
    HwArchive *child = hw_archive_put_child(archive, name, NULL);

    hw_archive_put_text(child, "name", hw_module_plugin(module)->name);
    hw_archive_put_text(child, "spec", hw_module_spec(module));
    return check(module, hw_module_save(module, hw_archive_put_child(child, "state", NULL)), error);
}

gboolean hw_observe_save(const HwSimulation *simulation, HwArchive *archive, GError **error)
{
    HwModule *module = NULL;

    hw_archive_put_number(archive, "estimators", (double)simulation->output.reading_count);
    for (size_t i = 0; (module = watcher(simulation, i)); i++) {
        g_autofree char *name = watcher_name(simulation, i);
        if (!save_module(module, archive, name, error))
            return FALSE;
    }
    return save_module(simulation->integrator, archive, "integrator", error);
}

/* The saved state of this very plugin, or NULL. A later release may spell its spec otherwise. */
static const HwArchive *saved_state(const HwModule *module, const HwArchive *archive,
                                    const char *name)
{
    const HwArchive *child = hw_archive_get_child(archive, name);

    if (g_strcmp0(hw_archive_get_text(child, "name"), hw_module_plugin(module)->name) != 0)
        return NULL;
    return hw_archive_get_child(child, "state");
}

static gboolean other_estimators(const HwSimulation *simulation, GError **error)
{
    hw_fail(error, HW_ERROR_INPUT,
            "the estimators cannot change in the course of a run; solution.file starts a new run "
            "from this one's result");
    return hw_problem_blame(simulation->problem, "estimate.estimators", error);
}

gboolean hw_observe_restore(HwSimulation *simulation, const HwSnapshot *saved,
                            const HwArchive *archive, GError **error)
{
    size_t count = simulation->output.reading_count;
    HwModule *module = NULL;

    if (hw_archive_get_number(archive, "estimators", -1) < 0)
        return hw_fail(error, HW_ERROR_DAMAGED, "the saved simulation has no valid 'modules'");
    if (hw_archive_get_number(archive, "estimators", 0) != (double)count)
        return other_estimators(simulation, error);
    for (size_t i = 0; (module = watcher(simulation, i)); i++) {
        g_autofree char *name = watcher_name(simulation, i);
        const HwArchive *state = saved_state(module, archive, name);

        if (!state && i < count)
            return other_estimators(simulation, error);
        if (state ? !check(module, hw_module_restore(module, saved->space, state), error)
                  : !hw_estimator_start(module, saved, error))
            return FALSE;
    }
    module = simulation->integrator;
    const HwArchive *state = saved_state(module, archive, "integrator");
    return !state || check(module, hw_module_restore(module, saved->space, state), error);
}

static size_t count_parts(const HwModule *module)
{
    size_t count = 0;

    while (functions(module)->parts && functions(module)->parts[count])
        count++;
    return count;
}

gboolean hw_estimator_read(HwModule *module, const HwSnapshot *now, HwEstimate *estimate,
                           GError **error)
{
    size_t part_count = count_parts(module);
    g_autofree double *parts = g_new0(double, part_count + 1);
    HwEstimate out = {sizeof out, 0, parts, estimate->cells};

    for (size_t j = 0; j < now->space->cells; j++)
        out.cells[j] = 0;
    if (!check(module, functions(module)->estimate(module, now, &out), error))
        return FALSE;
    gboolean valid = out.value >= 0;
    for (size_t j = 0; j < now->space->cells; j++)
        valid = valid && estimate->cells[j] >= 0;
    if (!valid)
        return hw_fail(error, HW_ERROR_COMPUTE, "the estimator %s gave NaN or a negative value",
                       hw_module_label(module));
    estimate->value = out.value;
    if (estimate->parts)
        memcpy(estimate->parts, parts, part_count * sizeof *parts);
    return TRUE;
}

static gboolean read_estimators(HwSimulation *simulation, const HwSnapshot *now, double *room,
                                GError **error)
{
    for (size_t i = 0; i < simulation->output.reading_count; i++) {
        HwModule *module = watcher(simulation, i);
        HwEstimate estimate = {.cells = room, .parts = room + now->space->cells};
        gint64 start = g_get_monotonic_time();

        if (!hw_estimator_read(module, now, &estimate, error))
            return now->time == 0 &&
                   hw_problem_blame(simulation->problem, "estimate.estimators", error);
        simulation->readings[i] = (HwReading){.label = hw_module_label(module),
                                              .value = estimate.value,
                                              .part_count = count_parts(module),
                                              .part_names = functions(module)->parts,
                                              .parts = estimate.parts,
                                              .cells = estimate.cells,
                                              .seconds = simulation->readings[i].seconds};
        charge(simulation, i, start);
        simulation->statistics.seconds_stepping += hw_seconds_since(start);
        room = estimate.parts + count_parts(module);
    }
    return TRUE;
}

/* The errors are NaN where the exact solution is not finite. */
static void measure_errors(HwSimulation *simulation, const HwSnapshot *now, double *cells)
{
    const HwProblem *problem = simulation->problem;
    HwOutput *output = &simulation->output;

    output->has_errors = TRUE;
    output->cell_errors = cells;
    if (hw_space_errors(now->space, now->u, problem->exact(problem, now->time), &output->errors,
                        cells) == HW_OK &&
        isfinite(output->errors.l2))
        return;
    output->errors = (HwErrors){NAN, NAN, NAN};
    for (size_t j = 0; j < now->space->cells; j++)
        cells[j] = NAN;
}

static gboolean measure_invariants(HwSimulation *simulation, HwInvariants *invariants,
                                   GError **error)
{
    HwSnapshot now = hw_state_snapshot(simulation);
    HwStatus status =
        hw_space_invariants(simulation->context->equation, now.space, now.u, invariants);

    if (!hw_context_check(simulation->context, status, error))
        return FALSE;
    if (!isfinite(invariants->energy) || !isfinite(invariants->momentum))
        return hw_fail(error, HW_ERROR_COMPUTE,
                       "the energy is not finite: the solution has blown up, or has left the range "
                       "where f is defined");
    return TRUE;
}

const HwOutput *hw_simulation_observe(HwSimulation *simulation, GError **error)
{
    HwOutput *output = &simulation->output;
    guint64 outputs = simulation->statistics.outputs;

    if (simulation->observed)
        return output;
    HwSnapshot now = hw_state_snapshot(simulation);
    size_t cells = now.space->cells;
    size_t needed = cells;
    for (size_t i = 0; i < output->reading_count; i++)
        needed += cells + count_parts(watcher(simulation, i));
    if (needed > simulation->measured_count) {
        simulation->measured = g_renew(double, simulation->measured, needed);
        simulation->measured_count = needed;
    }

    output->index = outputs - (outputs && hw_schedule_at_output(&simulation->schedule));
    output->time = hw_simulation_statistics(simulation).time;
    output->space = now.space;
    output->u = now.u;
    output->readings = simulation->readings;
    if (!measure_invariants(simulation, &output->invariants, error) ||
        !read_estimators(simulation, &now, simulation->measured + cells, error))
        return NULL;
    if (simulation->problem->exact)
        measure_errors(simulation, &now, simulation->measured);
    simulation->observed = TRUE;
    return output;
}

static gboolean all_chosen(const HwSimulation *simulation)
{
    const HwSettings *given = &simulation->problem->settings;

    return !given->degree && !given->cells && given->step == 0 && given->time_tolerance == 0 &&
           !hw_state_adapts(simulation) && !simulation->scales.rough;
}

static gboolean judge_momentum(HwSimulation *simulation, double momentum, GError **error)
{
    const HwInvariants *initial = &simulation->statistics.initial;
    double length = simulation->problem->right - simulation->problem->left;
    double waves = initial->momentum - initial->mass * initial->mass / (2 * length);
    double change = fabs(momentum - initial->momentum) / (waves + 1e-10 * initial->momentum);

    if (change > momentum_failure)
        return hw_fail(error, HW_ERROR_COMPUTE,
                       "the momentum, which the equation keeps, has changed by %.0f%%. The "
                       "solution is blowing up, or the mesh or the step is far too coarse for it",
                       100 * change);
    if (change > (all_chosen(simulation) ? chosen_warning : momentum_warning) &&
        hw_state_warns(simulation, HW_WARNED_MOMENTUM))
        hw_context_warn(simulation->context,
                        "the solution is not resolved: by t = %.6g its momentum, which the "
                        "equation keeps, has changed by %.2g%%. The mesh or the step is too "
                        "coarse, or the solution is blowing up",
                        simulation->schedule.time, 100 * change);
    return TRUE;
}

gboolean hw_observe_health(HwSimulation *simulation, GError **error)
{
    HwInvariants invariants;

    return measure_invariants(simulation, &invariants, error) &&
           judge_momentum(simulation, invariants.momentum, error);
}

gboolean hw_observe_output(HwSimulation *simulation, GError **error)
{
    HwStatistics *statistics = &simulation->statistics;
    const HwOutput *output = hw_simulation_observe(simulation, error);

    if (!output || !judge_momentum(simulation, output->invariants.momentum, error))
        return FALSE;
    if (output->has_errors && isnan(output->errors.l2) &&
        hw_state_warns(simulation, HW_WARNED_EXACT))
        hw_context_warn(simulation->context,
                        "solution.exact is not finite at t = %.6g; where it is not, the errors are "
                        "given as NaN",
                        output->time);

    const HwInvariants *now = &output->invariants;
    const HwInvariants *initial = &statistics->initial;
    HwInvariants *drift = &statistics->drift;
    drift->mass = MAX(drift->mass, fabs(now->mass - initial->mass));
    drift->momentum = MAX(drift->momentum, fabs(now->momentum - initial->momentum));
    drift->energy = MAX(drift->energy, fabs(now->energy - initial->energy));
    simulation->output.index = statistics->outputs++;
    simulation->output_due = TRUE;
    return TRUE;
}

const HwOutput *hw_simulation_take_output(HwSimulation *simulation)
{
    gboolean due = simulation->output_due;

    simulation->output_due = FALSE;
    return due ? &simulation->output : NULL;
}
