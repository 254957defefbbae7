/* Fixed meshes and fixed steps, against known answers. */
#include "suites.h"

#include "base/error.h"

#include <math.h>

static HwTrial *run(const char *text, int cells, int degree, int order, int steps, double end,
                    const char *projection)
{
    g_autofree char *integrator =
        order == 2 ? g_strdup("discrete-gradient") : g_strdup_printf("galerkin(order=%d)", order);

    return hw_trial_run(text,
                        "space.cells=%d; space.degree=%d; time.integrator=%s; time.end=%g;"
                        "time.step=%g/%d; space.projection=%s",
                        cells, degree, integrator, end, end, steps, projection);
}

/* From an independent implementation of the scheme. */
static void test_reference_values(void)
{
    static const struct {
        const char *text;
        int cells, degree, order, steps;
        double end;
        const char *projection;
        double l2, h1;
    } rows[] = {
        {hw_linear_wave, 32, 1, 2, 8, 1, "l2", 6.502686e-3, 3.993800e-2},
        {hw_linear_wave, 32, 2, 2, 8, 1, "l2", 1.826447e-4, 1.479669e-3},
        {hw_linear_wave, 80, 2, 2, 500, 100, "l2", 6.215002e-3, 1.027226e-3},
        {hw_sn_wave, 128, 1, 2, 36, 1, "l2", 2.273752e-2, 2.176620e-1},
        {hw_sn_wave, 128, 2, 2, 36, 1, "l2", 1.581416e-3, 1.396331e-2},
        {hw_sn_wave, 1024, 2, 2, 281, 1, "l2", 2.395416e-5, 2.238662e-4},
        {hw_sn_wave, 128, 2, 2, 36, 1, "ritz", 1.500646e-3, 1.230036e-2},
        {hw_sn_wave, 64, 4, 4, 20, 1, "ritz", 2.425410e-5, 5.169475e-4},
        {hw_sn_wave, 64, 6, 6, 10, 1, "ritz", 1.187575e-5, 5.617995e-5},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        g_autoptr(HwTrial) trial = run(rows[i].text, rows[i].cells, rows[i].degree, rows[i].order,
                                       rows[i].steps, rows[i].end, rows[i].projection);
        HwErrors errors = hw_trial_output(trial)->errors;

        g_test_message("row %zu: %.6e %.6e", i, errors.l2, errors.h1);
        g_assert_cmpuint(hw_trial_statistics(trial).steps, ==, (guint64)rows[i].steps);
        g_assert_cmpfloat_with_epsilon(errors.l2, rows[i].l2, 1e-5 * rows[i].l2);
        g_assert_cmpfloat_with_epsilon(errors.h1, rows[i].h1, 1e-5 * rows[i].h1);
        g_assert_cmpint(hw_trial_warnings(trial, "*"), ==, 0);
    }
}

static void test_orders_in_space(void)
{
    for (int degree = 1; degree <= 5; degree++) {
        g_autoptr(HwTrial) coarse = run(hw_sn_wave, 96, degree, 8, 5, 0.1, "ritz");
        g_autoptr(HwTrial) fine = run(hw_sn_wave, 192, degree, 8, 5, 0.1, "ritz");
        HwErrors from = hw_trial_output(coarse)->errors;
        HwErrors to = hw_trial_output(fine)->errors;

        g_test_message("degree %d: order %.2f in H1, %.2f in L2", degree, log2(from.h1 / to.h1),
                       log2(from.l2 / to.l2));
        g_assert_cmpfloat_with_epsilon(log2(from.h1 / to.h1), degree, 0.15);
        g_assert_cmpfloat_with_epsilon(log2(from.l2 / to.l2), degree + 1, 0.25);
    }
}

static void test_orders_in_time(void)
{
    static const struct {
        const char *text;
        int cells, order, steps;
        double end;
    } rows[] = {
        {hw_sn_wave, 32, 2, 40, 1},     {hw_sn_wave, 32, 4, 80, 1},
        {hw_linear_wave, 4, 6, 8, 40},  {hw_linear_wave, 4, 8, 6, 40},
        {hw_linear_wave, 4, 10, 4, 40}, {hw_linear_wave, 4, 12, 3, 50},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        double errors[2];
        for (int level = 0; level < 2; level++) {
            g_autoptr(HwTrial) trial = run(rows[i].text, rows[i].cells, 14, rows[i].order,
                                           rows[i].steps << level, rows[i].end, "ritz");
            errors[level] = hw_trial_output(trial)->errors.l2;
        }
        g_test_message("order %d: measured %.2f", rows[i].order, log2(errors[0] / errors[1]));
        g_assert_cmpfloat_with_epsilon(log2(errors[0] / errors[1]), rows[i].order, 0.2);
    }
}

/* The four runs of Jackaman and Pryer. */
static void test_conservation(void)
{
    for (int test = 0; test < 2; test++) {
        double momentum[3];
        for (int degree = 1; degree <= 2; degree++) {
            g_autoptr(HwTrial) trial =
                run(test ? hw_sn_wave : hw_linear_wave, test ? 73 : 80, degree, 2, 500, 100, "l2");

            g_test_message("test %d, degree %d: drift %.1e", test + 1, degree,
                           hw_trial_drift(trial));
            g_assert_cmpfloat(hw_trial_drift(trial), <, 1e-13);
            momentum[degree] = hw_trial_statistics(trial).drift.momentum;
        }
        /* In the second test it is the step, not the degree, that sets this drift. */
        if (test == 0)
            g_assert_cmpfloat(momentum[2], <, momentum[1]);
    }
}

/* The values are those of a Fourier method. */
static void test_zabusky_kruskal(void)
{
    static const double expected[] = {-0.60816058, -0.59128596, 0.76451495,
                                      0.76995287,  -0.54549581, -0.50008390};
    g_autoptr(HwTrial) trial =
        hw_trial_run(hw_zabusky_kruskal, "space.degree=7; space.cells=128; time.step=3.6/pi/400;"
                                         "time.integrator=galerkin(order=6)");
    const HwOutput *output = hw_trial_output(trial);
    double samples[10];

    hw_space_sample(output->space, output->u, G_N_ELEMENTS(samples), samples);
    for (size_t i = 0; i < G_N_ELEMENTS(expected); i++)
        g_assert_cmpfloat_with_epsilon(samples[i], expected[i], 1e-6);
}

static void test_collision(void)
{
    g_autoptr(HwTrial) trial =
        hw_trial_run(hw_collision, "space.degree=8; space.cells=200; time.step=0.7;"
                                   "time.integrator=galerkin(order=8); output.every=70");

    g_test_message("L2 error %.2e", hw_trial_output(trial)->errors.l2);
    g_assert_cmpfloat(hw_trial_output(trial)->errors.l2, <, 1e-6);
    g_assert_cmpfloat(hw_trial_drift(trial), <, 1e-13);
}

static void test_outputs_fall_on_their_times(void)
{
    const double expected[] = {0, 0.1, 0.2, 0.3, 0.37};
    g_autoptr(HwTrial) trial =
        hw_trial_run(hw_linear_wave, "space.degree=8; space.cells=8; time.step=0.03; time.end=0.37;"
                                     "output.every=0.1");

    g_assert_cmpuint(trial->times->len, ==, G_N_ELEMENTS(expected));
    for (size_t i = 0; i < G_N_ELEMENTS(expected); i++)
        g_assert_cmpfloat(g_array_index(trial->times, double, i), ==, expected[i]);
    g_assert_cmpuint(hw_trial_statistics(trial).steps, ==, 15);
    g_assert_cmpfloat(hw_trial_output(trial)->errors.l2, <, 1e-8);
}

static void test_subdivision_is_reported(void)
{
    g_autoptr(HwTrial) trial =
        hw_trial_run(hw_smallest, "space.degree=5; space.cells=100; time.step=0.25; time.end=0.5;"
                                  "time.integrator=galerkin(order=8)");

    g_assert_cmpuint(hw_trial_statistics(trial).steps, ==, 2);
    g_assert_cmpuint(hw_trial_statistics(trial).subdivided, >, 0);
    g_assert_cmpint(hw_trial_warnings(trial, "*subdivided*"), ==, 1);
    g_assert_cmpfloat(hw_trial_drift(trial), <, 1e-13);
}

static void test_blow_up_fails(void)
{
    static const char *const ways[] = {"space.degree=3; space.cells=128; time.step=0.001", "",
                                       "adapt.tolerance=1e-2"};

    for (size_t i = 0; i < (g_test_slow() ? G_N_ELEMENTS(ways) : 1); i++) {
        g_autofree char *changes = g_strconcat(
            "equation.f=-u^8; solution.initial=1.2*sech(x); domain.left=-20; domain.right=20;",
            ways[i], NULL);
        g_autoptr(HwTrial) trial = hw_trial_new(hw_smallest, changes);
        g_autoptr(GError) error = NULL;

        g_assert_false(hw_trial_advance(trial, 100000, &error));
        g_test_message("%s", error->message);
        g_assert_error(error, HW_ERROR, HW_ERROR_COMPUTE);
        g_assert_true(g_pattern_match_simple("at t = 0.*blowing up*", error->message));
        g_assert_true(isfinite(hw_trial_output(trial)->invariants.energy));
    }
}

void hw_add_fixed_tests(void)
{
    g_test_add_func("/loop/meets-reference-values", test_reference_values);
    g_test_add_func("/loop/orders-in-space", test_orders_in_space);
    g_test_add_func("/loop/orders-in-time", test_orders_in_time);
    g_test_add_func("/loop/keeps-mass-and-energy", test_conservation);
    g_test_add_func("/loop/zabusky-kruskal", test_zabusky_kruskal);
    g_test_add_func("/loop/collision", test_collision);
    g_test_add_func("/loop/outputs-fall-on-their-times", test_outputs_fall_on_their_times);
    g_test_add_func("/loop/subdivision-is-reported", test_subdivision_is_reported);
    g_test_add_func("/loop/blow-up-fails", test_blow_up_fails);
}
