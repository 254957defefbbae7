/* Tolerances that cannot be met, states with nothing to adapt to, and settings that are refused. */
#include "suites.h"

#include <math.h>
#include <string.h>

#define BRIEF "space.degree=4; time.step=0.05; time.integrator=galerkin(order=6); time.end=5;"
#define ROUGH                                                                                      \
    "space.degree=3; time.step=1e-3; time.end=0.15; adapt.tolerance=1e-4; output.every=0.05;"

typedef struct Obstacle {
    const char *name, *text, *changes;
    const char *cause; /* a pattern for the warning */
    size_t most_cells;
} Obstacle;

static const Obstacle obstacles[] = {
    {"max-level", hw_soliton, BRIEF "adapt.tolerance=1e-6; adapt.max_level=4",
     "*cannot be met*the estimate is*adapt.max_level", 256},
    {"max-cells", hw_soliton, BRIEF "adapt.tolerance=1e-6; adapt.max_cells=60",
     "*cannot be met*the estimate is*adapt.max_cells", 60},
    {"round-off", hw_soliton,
     BRIEF "adapt.tolerance=1e-18; space.degree=8; time.step=0.002; time.end=0.2",
     "*cannot be met*the estimate is*ound-off*", 1000},
    {"jump", hw_smallest, ROUGH "solution.initial=heaviside(3 - abs(x))",
     "*cannot be met*the estimate is*", 2048},
    {"kink", hw_smallest, ROUGH "solution.initial=exp(-abs(x))", "*cannot be met*the estimate is*",
     2048},
    {"not-periodic", hw_smallest, ROUGH "solution.initial=x/30", "*cannot be met*the estimate is*",
     2048},
    {"long-step", hw_soliton,
     BRIEF "adapt.tolerance=1e-6; space.degree=8; space.cells=4; time.step=0.2; time.end=20",
     "*too tight for the fixed step*", 400},
};

static void test_obstacle(gconstpointer data)
{
    const Obstacle *obstacle = data;
    g_autoptr(HwTrial) trial = hw_trial_run(obstacle->text, "%s", obstacle->changes);
    HwStatistics run = hw_trial_statistics(trial);

    g_test_message("at most %zu cells; %d remeshes; %d steps, %d redone; drift %.1e", run.cells_max,
                   (int)run.remeshes, (int)run.steps, (int)run.redone, hw_trial_drift(trial));
    g_assert_cmpint(hw_trial_warnings(trial, "adapt.tolerance*"), ==, 1);
    g_assert_cmpint(hw_trial_warnings(trial, obstacle->cause), ==, 1);
    g_assert_cmpuint(run.cells_max, <=, obstacle->most_cells);
    g_assert_cmpuint(run.redone, <=, run.steps);
    g_assert_cmpuint(run.remeshes, <=, run.steps / 8);
    g_assert_cmpfloat(hw_trial_drift(trial), <, 1e-12);
}

static void test_constant_states(void)
{
    static const double levels[] = {0, 2, -2};

    for (size_t i = 0; i < G_N_ELEMENTS(levels); i++) {
        g_autofree char *changes =
            g_strdup_printf(BRIEF "adapt.tolerance=1e-6; solution.initial=%g", levels[i]);
        g_autoptr(HwTrial) trial = hw_trial_new(hw_smallest, changes);

        g_assert_true(hw_trial_advance(trial, 30, NULL));
        g_assert_true(hw_trial_resume(trial, "space.degree=5; space.cells=7", NULL));
        hw_trial_finish(trial);

        const HwOutput *last = hw_trial_output(trial);
        for (size_t k = 0; k < hw_space_unknowns(last->space); k++)
            g_assert_cmpfloat_with_epsilon(last->u[k], k % 6 ? 0 : levels[i], 1e-11);
        g_assert_cmpuint(hw_trial_statistics(trial).remeshes, >, 0);
        g_assert_cmpint(hw_trial_warnings(trial, "*"), ==, 0);
    }
}

/* The cosine outgrows its meshes, so some stops fall among steps that are then taken back. */
static void test_restarts_while_going_back(void)
{
    static const char changes[] =
        "time.end=0.6; output.every=0.3; adapt.tolerance=1e-3; space.degree=5; space.cells=4;"
        "time.tolerance=1e-6; time.integrator=galerkin(order=6); estimate.estimators=residual, "
        "companion";
    g_autoptr(HwTrial) straight = hw_trial_run(hw_zabusky_kruskal, "%s", changes);
    g_autoptr(HwTrial) stopped = hw_trial_new(hw_zabusky_kruskal, changes);

    while (!hw_simulation_finished(stopped->simulation)) {
        g_assert_true(hw_trial_advance(stopped, 7, NULL));
        g_assert_true(hw_trial_resume(stopped, "", NULL));
    }
    HwStatistics run = hw_trial_statistics(straight);
    g_assert_cmpuint(run.redone, >, 10);
    g_assert_cmpuint(run.remeshes, >, 1);
    g_assert_cmpstr(g_checksum_get_string(stopped->digest), ==,
                    g_checksum_get_string(straight->digest));
}

static void test_resumes_at_a_lower_level(void)
{
    g_autoptr(HwTrial) trial =
        hw_trial_new(hw_soliton, "space.degree=5; space.cells=16; adapt.tolerance=1e-5; "
                                 "time.tolerance=1e-7; time.end=10; estimate.estimators=residual");

    g_assert_true(hw_trial_advance(trial, 30, NULL));
    g_assert_true(hw_trial_resume(trial, "adapt.max_level=4", NULL));
    hw_trial_finish(trial);

    const HwOutput *last = hw_trial_output(trial);
    for (size_t j = 0; j < last->space->cells; j++)
        g_assert_cmpfloat(hw_space_width(last->space, j), >, 200.0 / 256 - 1e-9);
    g_assert_cmpfloat(hw_trial_drift(trial), <, 1e-13);
    g_assert_cmpfloat(last->errors.h1, <, 1e-3);
    g_assert_cmpint(hw_trial_warnings(trial, "*adapt.max_level"), ==, 1);
}

static void test_refusals(void)
{
    static const char *const refusals[][2] = {
        {"adapt.estimator=companion", "cannot drive the mesh"},
        {"adapt.transfer=central", "must work on every mesh"},
        {"space.cells=32; adapt.max_cells=20", "the coarsest mesh has 32 cells"},
        {"space.penalty=10.5", "too small to be stable on an adaptive mesh"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(refusals); i++) {
        g_autofree char *changes = g_strconcat(BRIEF "adapt.tolerance=1e-4;", refusals[i][0], NULL);
        g_autoptr(GError) error = NULL;
        g_autoptr(HwTrial) trial = hw_trial_try(hw_soliton, changes, &error);

        g_test_message("%s: %s", refusals[i][0], error ? error->message : "accepted");
        g_assert_null(trial);
        g_assert_true(error && strstr(error->message, refusals[i][1]));
    }
}

void hw_add_limit_tests(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(obstacles); i++) {
        g_autofree char *path = g_strconcat("/adapt/warns-once/", obstacles[i].name, NULL);
        g_test_add_data_func(path, &obstacles[i], test_obstacle);
    }
    g_test_add_func("/adapt/constant-states", test_constant_states);
    g_test_add_func("/adapt/restarts-while-going-back", test_restarts_while_going_back);
    g_test_add_func("/adapt/resumes-at-a-lower-level", test_resumes_at_a_lower_level);
    g_test_add_func("/adapt/refusals", test_refusals);
}
