/* The adaptive mesh. A mesh is made to last a span of steps, with its fine zones drawn out along
 * the waves' path. The driver checks it every few steps and before each output. A state that passes
 * becomes the anchor; one that fails sends the run back to the anchor, onto a finer mesh.
 *
 * Meshes are planned from the solution's mean over a step. Waves too fast for the step average out
 * of it, so the mesh does not chase the noise of a transfer or the wake of a long step. */
#include "evolve/state.h"

#include "evolve/demand.h"
#include "evolve/record.h"

#include <math.h>
#include <string.h>

enum { CHECK_STEPS = 40, MOST_ATTEMPTS = 3, FIRST_ROUNDS = 12 };

/* Fractions of the limit: what a new mesh aims at, and what calls for one before its time. */
static const double aim = 0.6;
static const double unease = 0.85;

/* A remesh is reckoned at this many steps. A mesh that lasts n steps has N + m n cells, so a step
 * costs (N + m n)(1 + remesh_cost / n), which is least for n^2 = remesh_cost N / m. */
static const double remesh_cost = 60;
static const double least_span = 16;
static const double most_span = 1000;

static const HwMember members[] = {
    {"limit", HW_MEMBER_REAL, offsetof(HwAdapt, limit)},
    {"span", HW_MEMBER_REAL, offsetof(HwAdapt, span)},
    {"expiry", HW_MEMBER_REAL, offsetof(HwAdapt, expiry)},
    {"latest", HW_MEMBER_REAL, offsetof(HwAdapt, latest)},
    {"due", HW_MEMBER_INT, offsetof(HwAdapt, due)},
    {"attempts", HW_MEMBER_INT, offsetof(HwAdapt, attempts)},
    {"mesh_limit", HW_MEMBER_INT, offsetof(HwAdapt, mesh_limit)},
    {"anchor_time", HW_MEMBER_REAL, offsetof(HwAdapt, anchor.time)},
    {"anchor_tau", HW_MEMBER_REAL, offsetof(HwAdapt, anchor.frame.tau)},
    {"anchor_cell_time", HW_MEMBER_REAL, offsetof(HwAdapt, anchor.cell_time)},
    {"anchor_steps", HW_MEMBER_COUNT, offsetof(HwAdapt, anchor.steps)},
    {0},
};

static double step_size(const HwSimulation *simulation)
{
    const HwSettings *settings = &simulation->settings;

    return MIN(hw_state_controls(simulation) ? simulation->control.wanted : settings->step,
               settings->every);
}

/* Round-off in the slopes grows as the cells shrink, and meets the error at about this size. */
static double least_limit(const HwSimulation *simulation)
{
    return MAX(simulation->settings.adapt_tolerance, 1e-10 * simulation->scales.slope);
}

static gboolean check_settings(const HwSimulation *simulation, GError **error)
{
    const HwProblem *problem = simulation->problem;
    const HwSettings *settings = &simulation->settings;
    const HwEstimator *driver = hw_module_functions(problem->driver);
    const double two_to_one[] = {0, 2, 3};

    if (!(driver->flags & HW_LOCAL)) {
        hw_fail(error, HW_ERROR_INPUT,
                "%s cannot drive the mesh, since it does not estimate the error that the mesh "
                "makes on each cell",
                hw_module_label(problem->driver));
        return hw_problem_blame(problem, "adapt.estimator", error);
    }
    if (settings->max_cells < settings->cells) {
        hw_fail(error, HW_ERROR_INPUT,
                "adapt.max_cells is %zu, but the coarsest mesh has %zu cells", settings->max_cells,
                settings->cells);
        return hw_problem_blame(problem, "adapt.max_cells space.cells", error);
    }
    g_autoptr(HwSpace) graded =
        hw_space_new(2, two_to_one, settings->degree, settings->penalty, NULL);
    if (!graded) {
        hw_fail(error, HW_ERROR_INPUT,
                "the penalty %g is too small to be stable on an adaptive mesh: at degree %d it "
                "must be above %g",
                settings->penalty, settings->degree,
                4.5 * settings->degree * (settings->degree + 1) / 8);
        return hw_problem_blame(problem, "space.penalty", error);
    }
    return TRUE;
}

gboolean hw_adapt_configure(HwSimulation *simulation, GError **error)
{
    const HwSettings *settings = &simulation->settings;
    HwAdapt *adapt = &simulation->adapt;

    if (!check_settings(simulation, error))
        return FALSE;
    g_autoptr(HwSpace) coarsest = hw_state_space(simulation, NULL, error);
    if (!coarsest)
        return FALSE;
    adapt->rules = (HwMeshRules){
        .cells = coarsest->cells,
        .nodes = g_memdup2(coarsest->nodes, (coarsest->cells + 1) * sizeof(double)),
        .max_level = settings->max_level,
        .max_cells = settings->max_cells,
    };
    adapt->limit = least_limit(simulation);
    adapt->span = remesh_cost;
    return TRUE;
}

static void release_anchor(HwSimulation *simulation)
{
    HwAnchor *anchor = &simulation->adapt.anchor;

    if (anchor->frame.space && anchor->frame.space != simulation->frame.space)
        hw_space_free(anchor->frame.space);
    g_free(anchor->frame.u);
    g_free(anchor->frame.mean);
    g_clear_pointer(&anchor->modules, hw_archive_free);
    *anchor = (HwAnchor){0};
}

void hw_adapt_release(HwSimulation *simulation)
{
    release_anchor(simulation);
    g_free(simulation->adapt.rules.nodes);
}

gboolean hw_adapt_anchor(HwSimulation *simulation, GError **error)
{
    HwSnapshot now = hw_state_snapshot(simulation);
    size_t bytes = hw_space_unknowns(now.space) * sizeof(double);

    release_anchor(simulation);
    simulation->adapt.attempts = 0;
    simulation->adapt.anchor = (HwAnchor){
        .frame = {simulation->frame.space, g_memdup2(now.u, bytes), g_memdup2(now.mean, bytes),
                  now.tau},
        .time = now.time,
        .cell_time = simulation->cell_time,
        .steps = simulation->statistics.steps,
        .modules = hw_archive_new(),
    };
    return hw_observe_save(simulation, simulation->adapt.anchor.modules, error);
}

/* The driver's estimate, and its indicators, which are NULL on failure. */
static double *read_driver(HwModule *driver, const HwSnapshot *now, double *value, GError **error)
{
    g_autofree double *cells = g_new(double, now->space->cells);
    HwEstimate estimate = {.cells = cells};

    if (!hw_estimator_read(driver, now, &estimate, error))
        return NULL;
    if (!isfinite(estimate.value)) {
        hw_fail(error, HW_ERROR_COMPUTE, "the estimator %s, which drives the mesh, is infinite",
                hw_module_label(driver));
        return NULL;
    }
    *value = estimate.value;
    return g_steal_pointer(&cells);
}

/* A mesh for the span of steps to come, and what it rests on. */
typedef struct Plan {
    GArray *nodes;
    double estimate; /* of the mean, on the present mesh */
    double at_rest;  /* the cells that would do if the waves stood still */
} Plan;

static void plan_clear(Plan *plan)
{
    g_clear_pointer(&plan->nodes, g_array_unref);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Plan, plan_clear)

static GArray *mesh_for(HwSimulation *simulation, const GArray *wishes)
{
    HwMeshLimit limit = HW_MESH_FREE;
    GArray *nodes = hw_mesh_make(&simulation->adapt.rules, wishes, &limit);

    simulation->adapt.mesh_limit = (int)limit;
    return nodes;
}

/* A mesh for going back must also serve from the anchor's time on, and coarsens nothing. */
static gboolean make_plan(HwSimulation *simulation, HwModule *driver, HwSnapshot now,
                          gboolean going_back, Plan *plan, GError **error)
{
    HwAdapt *adapt = &simulation->adapt;
    g_autoptr(GArray) wishes = g_array_new(FALSE, FALSE, sizeof(HwWish));

    now.u = now.mean;
    g_autofree double *indicators = read_driver(driver, &now, &plan->estimate, error);
    if (!indicators)
        return FALSE;
    double lifetime = adapt->span * step_size(simulation);
    HwDemand demand = {.equation = simulation->context->equation,
                       .space = now.space,
                       .u = now.u,
                       .indicators = indicators,
                       .aim = ldexp(aim * adapt->limit, going_back ? -adapt->attempts : 0),
                       .past = going_back ? now.time - adapt->anchor.time : 0,
                       .future = 1.1 * (lifetime + step_size(simulation))};
    plan->at_rest = hw_demand_wishes(&demand, wishes);
    for (size_t j = 0; going_back && j < now.space->cells; j++) {
        HwWish keep = {now.space->nodes[j], now.space->nodes[j + 1], hw_space_width(now.space, j)};
        g_array_append_val(wishes, keep);
    }
    plan->nodes = mesh_for(simulation, wishes);
    adapt->expiry = now.time + lifetime;
    return TRUE;
}

static void tune_span(HwAdapt *adapt, const Plan *plan)
{
    /* Grading takes a few cells besides, and small meshes have their overheads. */
    double base = plan->at_rest + (double)adapt->rules.cells + 16;
    double margin = MAX((double)plan->nodes->len - base, 0.05 * base);
    double best = sqrt(remesh_cost * base * adapt->span / margin);

    adapt->span = CLAMP(sqrt(best * adapt->span), least_span, most_span);
}

/* Whether the present mesh is nearly as fine as the planned one everywhere, and nearly as small. */
static gboolean would_serve(const HwSpace *space, const Plan *plan)
{
    return hw_mesh_shortfall(space->cells, space->nodes, plan->nodes) < 1.6 &&
           (double)space->cells < 1.2 * (plan->nodes->len - 1);
}

static gboolean same_mesh(const HwSpace *space, const GArray *nodes)
{
    return space->cells + 1 == nodes->len &&
           hw_mesh_shortfall(space->cells, space->nodes, nodes) < 1.02;
}

static const char *obstacle(const HwSimulation *simulation, double smooth_estimate)
{
    const HwAdapt *adapt = &simulation->adapt;

    if (adapt->mesh_limit == HW_MESH_AT_MAX_CELLS)
        return "The mesh has reached adapt.max_cells";
    if (adapt->mesh_limit == HW_MESH_AT_MAX_LEVEL)
        return simulation->scales.rough
                   ? "The data are not smooth, and the mesh has reached adapt.max_level"
                   : "The mesh has reached adapt.max_level";
    if (smooth_estimate <= simulation->settings.adapt_tolerance)
        return hw_state_controls(simulation)
                   ? "The excess is in waves too fast for the steps, which no mesh removes: lower "
                     "time.tolerance"
                   : "The excess is in waves too fast for the fixed step, which no mesh removes: "
                     "shorten time.step, or use time.tolerance";
    if (least_limit(simulation) > simulation->settings.adapt_tolerance)
        return "Round-off allows little less";
    return "A finer mesh did not lower it, so it is noise, from round-off or from rough data";
}

/* Lets this estimate stand. `smooth_estimate` is that of the step's mean. */
static void put_up_with(HwSimulation *simulation, double estimate, double smooth_estimate)
{
    HwAdapt *adapt = &simulation->adapt;
    double tolerance = simulation->settings.adapt_tolerance;

    adapt->latest = estimate;
    if (smooth_estimate > adapt->limit)
        adapt->limit = 1.5 * smooth_estimate;
    simulation->statistics.estimate_max = MAX(simulation->statistics.estimate_max, estimate);
    if (estimate > tolerance && hw_state_warns(simulation, HW_WARNED_ADAPT_TOLERANCE))
        hw_context_warn(simulation->context,
                        "adapt.tolerance = %.3g cannot be met: at t = %.6g the estimate is %.3g, "
                        "on %zu cells. %s",
                        tolerance, simulation->schedule.time, estimate,
                        simulation->frame.space->cells, obstacle(simulation, smooth_estimate));
}

/* Panels resolve the data at their own degree, so cells of these widths miss nothing. */
static GArray *survey_mesh(HwSimulation *simulation, const HwSurvey *survey)
{
    g_autoptr(GArray) wishes = g_array_new(FALSE, FALSE, sizeof(HwWish));

    for (size_t j = 0; j < survey->panels->len; j++) {
        const HwPanel *panel = hw_survey_panel(survey, j);
        HwWish wish = {panel->left, panel->right, (panel->right - panel->left) / 3};
        g_array_append_val(wishes, wish);
    }
    return mesh_for(simulation, wishes);
}

/* Plans from a state that is not the run's, with a driver that is not the run's either. */
static gboolean plan_on_trial(HwSimulation *simulation, const HwFrame *frame, Plan *plan,
                              GError **error)
{
    const HwProblem *problem = simulation->problem;
    HwSnapshot now = hw_frame_snapshot(frame, simulation->schedule.time, simulation->order);
    g_autoptr(HwModule) driver =
        hw_module_new(problem->context, HW_ESTIMATOR, hw_module_spec(problem->driver), error);

    if (!driver || !hw_estimator_start(driver, &now, error) ||
        !make_plan(simulation, driver, now, FALSE, plan, error))
        return hw_problem_blame(problem, "adapt.estimator adapt.tolerance", error);
    return TRUE;
}

gboolean hw_adapt_first(HwSimulation *simulation, const HwSurvey *survey, GError **error)
{
    HwAdapt *adapt = &simulation->adapt;
    GPtrArray *warnings = simulation->context->warnings;
    guint warned = warnings->len;
    g_autoptr(GArray) nodes = survey_mesh(simulation, survey);

    for (int round = 0;; round++) {
        g_auto(Plan) plan = {0};
        g_autoptr(HwSpace) space = hw_state_space(simulation, nodes, error);
        g_autofree double *u = space ? hw_start_project(simulation, space, error) : NULL;

        if (!u || !plan_on_trial(simulation, &(HwFrame){space, u, u, 0}, &plan, error))
            return FALSE;
        gboolean met = plan.estimate < unease * adapt->limit;
        if (round == FIRST_ROUNDS || same_mesh(space, plan.nodes) ||
            (met && round >= 2 && (would_serve(space, &plan) || round >= FIRST_ROUNDS / 2))) {
            if (!hw_state_install(simulation, g_steal_pointer(&space), g_steal_pointer(&u), error))
                return FALSE;
            put_up_with(simulation, plan.estimate, plan.estimate);
            return TRUE;
        }
        if (round == 0)
            tune_span(adapt, &plan);
        /* What was said of a mesh that is not used is of no interest. */
        g_ptr_array_set_size(warnings, (gint)warned);
        g_array_unref(nodes);
        nodes = g_steal_pointer(&plan.nodes);
    }
}

static gboolean move(HwSimulation *simulation, const HwFrame *from, const GArray *nodes,
                     GError **error)
{
    HwSpace *space = hw_state_space(simulation, nodes, error);

    return space && hw_state_move(simulation, from, space, error);
}

gboolean hw_adapt_anew(HwSimulation *simulation, GError **error)
{
    const HwSpace *space = simulation->frame.space;
    g_autoptr(GArray) wishes = g_array_new(FALSE, FALSE, sizeof(HwWish));
    double ratio = MIN(1, (simulation->settings.degree + 1.0) / (space->degree + 1.0));

    /* Lose as little as the rules allow. The first check then finds the mesh that is needed. */
    for (size_t j = 0; j < space->cells; j++) {
        HwWish keep = {space->nodes[j], space->nodes[j + 1],
                       ratio * ratio * hw_space_width(space, j)};
        g_array_append_val(wishes, keep);
    }
    g_autoptr(GArray) nodes = mesh_for(simulation, wishes);
    simulation->adapt.expiry = simulation->schedule.time;
    return move(simulation, &simulation->frame, nodes, error);
}

gboolean hw_adapt_prepare(HwSimulation *simulation, GError **error)
{
    HwAdapt *adapt = &simulation->adapt;
    g_auto(Plan) plan = {0};

    if (!adapt->due)
        return TRUE;
    adapt->due = FALSE;
    HwSnapshot now = hw_state_snapshot(simulation);
    adapt->limit = MAX(MIN(adapt->limit, 1.5 * adapt->latest), least_limit(simulation));
    if (!make_plan(simulation, simulation->problem->driver, now, FALSE, &plan, error))
        return FALSE;
    tune_span(adapt, &plan);
    if (same_mesh(now.space, plan.nodes) ||
        (plan.estimate < unease * adapt->limit && would_serve(now.space, &plan)))
        return TRUE;
    return move(simulation, &simulation->frame, plan.nodes, error);
}

static gboolean go_back(HwSimulation *simulation, const GArray *nodes, GError **error)
{
    HwAnchor *anchor = &simulation->adapt.anchor;
    HwSnapshot saved = hw_frame_snapshot(&anchor->frame, anchor->time, simulation->order);

    simulation->adapt.attempts++;
    simulation->statistics.redone += simulation->statistics.steps - anchor->steps;
    simulation->statistics.steps = anchor->steps;
    simulation->cell_time = anchor->cell_time;
    simulation->schedule.time = anchor->time;
    hw_state_plan(simulation);
    return hw_observe_restore(simulation, &saved, anchor->modules, error) &&
           move(simulation, &anchor->frame, nodes, error);
}

gboolean hw_adapt_check(HwSimulation *simulation, gboolean *went_back, GError **error)
{
    HwAdapt *adapt = &simulation->adapt;
    HwModule *driver = simulation->problem->driver;
    gboolean expired = simulation->schedule.time >= adapt->expiry;
    double estimate = 0;

    if (!expired && !hw_schedule_at_output(&simulation->schedule) &&
        simulation->statistics.steps < adapt->anchor.steps + CHECK_STEPS)
        return TRUE;
    HwSnapshot now = hw_state_snapshot(simulation);
    g_autofree double *indicators = read_driver(driver, &now, &estimate, error);
    if (!indicators)
        return FALSE;

    double smooth_estimate = estimate;
    if (estimate > unease * adapt->limit) {
        HwSnapshot smooth = now;
        smooth.u = now.mean;
        g_autofree double *more = read_driver(driver, &smooth, &smooth_estimate, error);
        if (!more)
            return FALSE;
    }
    if (estimate > adapt->limit && smooth_estimate > aim * adapt->limit &&
        adapt->attempts < MOST_ATTEMPTS) {
        g_auto(Plan) plan = {0};
        if (!make_plan(simulation, driver, now, TRUE, &plan, error))
            return FALSE;
        *went_back = !same_mesh(now.space, plan.nodes);
        if (*went_back)
            return go_back(simulation, plan.nodes, error);
    }
    put_up_with(simulation, estimate, smooth_estimate);
    adapt->due = expired || smooth_estimate > unease * adapt->limit;
    return hw_observe_health(simulation, error) && hw_adapt_anchor(simulation, error);
}

void hw_adapt_save(const HwSimulation *simulation, HwArchive *archive)
{
    const HwAnchor *anchor = &simulation->adapt.anchor;
    HwArchive *child = hw_record_save(archive, "adapt", members, &simulation->adapt);
    size_t count = hw_space_unknowns(anchor->frame.space);

    hw_record_save_space(child, anchor->frame.space);
    hw_archive_put(child, "u", count, anchor->frame.u);
    hw_archive_put(child, "mean", count, anchor->frame.mean);
    hw_archive_put_child(child, "modules", hw_archive_copy(anchor->modules));
}

gboolean hw_adapt_restore(HwSimulation *simulation, const HwArchive *archive, GError **error)
{
    HwAnchor *anchor = &simulation->adapt.anchor;
    HwFrame *frame = &anchor->frame;
    const HwArchive *child =
        hw_record_restore(archive, "adapt", members, &simulation->adapt, error);
    const HwArchive *modules = hw_archive_get_child(child, "modules");

    if (!child || !(frame->space = hw_record_restore_space(child, error)))
        return FALSE;
    size_t count = hw_space_unknowns(frame->space);
    anchor->modules = modules ? hw_archive_copy(modules) : hw_archive_new();
    return (frame->u = hw_record_restore_array(child, "u", count, error)) &&
           (frame->mean = hw_record_restore_array(child, "mean", count, error));
}
