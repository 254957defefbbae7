/* Each estimator drives a mesh at each tolerance. A second round runs uniform meshes that are about
 * as fine everywhere as those were at their finest. All runs share the degree and the stepping. */
#include "study/compare.h"

#include "base/limits.h"
#include "base/text.h"

#include <math.h>

#define UNIFORM "uniform"

/* No uniform mesh has more than so many times the cells of the largest adaptive one. */
static const double most_excess = 32;

/* The runs of one estimator, from the loosest tolerance on; or the uniform ones. */
typedef struct Line {
    const char *label;
    GPtrArray *trials;
} Line;

typedef struct Race {
    HwCampaign *campaign;
    HwBaseline *baseline; /* at the tightest tolerance */
    GArray *tolerances;   /* descending */
    GArray *lines;        /* of Line */
    HwTrial *reference;
} Race;

static void line_clear(void *line)
{
    g_ptr_array_unref(((Line *)line)->trials);
}

static void race_clear(Race *race)
{
    hw_baseline_free(race->baseline);
    g_array_unref(race->tolerances);
    g_array_unref(race->lines);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Race, race_clear)

static GPtrArray *add_line(Race *race, const char *label)
{
    const Line line = {label, g_ptr_array_new()};

    g_array_append_val(race->lines, line);
    return line.trials;
}

static int descending(const void *a, const void *b)
{
    return (*(const double *)a < *(const double *)b) - (*(const double *)a > *(const double *)b);
}

/* ---- The adaptive runs */

static gboolean speaks_of_adapting(const HwCase *source)
{
    g_auto(GStrv) keys = hw_case_keys(source);

    for (char **key = keys; *key; key++)
        if (g_str_has_prefix(*key, "adapt."))
            return TRUE;
    return FALSE;
}

/* The mesh of a case that does not adapt is too fine to be the coarsest. */
static HwBaseline *baseline_at(const Race *race, const char *tolerance, GError **error)
{
    g_autoptr(HwCase) source = hw_case_copy(race->campaign->request->base);

    if (!speaks_of_adapting(source)) {
        hw_case_put(source, "space.cells", NULL);
        hw_case_put(source, "space.nodes", NULL);
    }
    hw_case_put(source, "estimate.estimators", NULL);
    hw_case_put(source, "adapt.estimator", NULL);
    if (tolerance)
        hw_case_put(source, "adapt.tolerance", tolerance);
    return hw_baseline_new(source, race->campaign->registry, error);
}

static double short_decimal(double value)
{
    char text[G_ASCII_DTOSTR_BUF_SIZE];

    return g_ascii_strtod(g_ascii_formatd(text, sizeof text, "%.12g", value), NULL);
}

/* Three, ending in that of the case, or in one that the degree can afford. */
static gboolean choose_tolerances(Race *race, GError **error)
{
    const HwCase *base = race->campaign->request->base;
    const gboolean given = hw_case_get(base, "adapt.tolerance") != NULL;
    g_autoptr(HwBaseline) plain = baseline_at(race, NULL, error);

    if (!plain)
        return FALSE;
    const int degree = plain->settings.degree;
    const double scale = plain->slope > 0 ? round(log10(plain->slope)) : 0;
    const double tightest =
        given ? plain->settings.adapt_tolerance : pow(10, scale - MIN(degree + 1, 5));
    const double factors[] = {degree > 2 ? 100 : 10, degree > 2 ? 10 : 3, 1};
    for (size_t i = 0; i < G_N_ELEMENTS(factors); i++)
        g_array_append_vals(race->tolerances, &(double){short_decimal(factors[i] * tightest)}, 1);
    return TRUE;
}

static gboolean plan_adaptive(Race *race, const GPtrArray *candidates, GError **error)
{
    if (race->tolerances->len == 0 && !choose_tolerances(race, error))
        return FALSE;
    g_array_sort(race->tolerances, descending);
    const double *tolerances = &g_array_index(race->tolerances, double, 0);
    const guint count = race->tolerances->len;
    race->baseline = baseline_at(race, hw_number_format(tolerances[count - 1]).text, error);

    for (guint i = 0; race->baseline && i < candidates->len; i++) {
        const HwCandidate *candidate = candidates->pdata[i];
        GPtrArray *trials = candidate->objection ? NULL : add_line(race, candidate->label);

        for (guint k = 0; trials && k < count; k++) {
            g_autofree char *name =
                g_strdup_printf("%s-%s", candidate->label, hw_number_format(tolerances[k]).text);
            HwTrial *trial = hw_campaign_add(race->campaign, race->baseline, name);

            trial->job->cost = k;
            hw_trial_set(trial, "adapt.estimator", candidate->spec);
            hw_trial_set_number(trial, "adapt.tolerance", tolerances[k]);
            g_ptr_array_add(trials, trial);
        }
    }
    return race->baseline != NULL;
}

/* ---- The uniform runs */

/* The cells of a uniform mesh that is as fine as this run's ever was; 0 if that is not known. */
static double uniform_equal(const Race *race, const HwTrial *trial)
{
    g_autoptr(HwResults) results =
        trial->job->status == HW_RUN_FINISHED ? hw_results_open(trial->job->folder, NULL) : NULL;
    double finest = INFINITY;

    for (size_t i = 0; results && i <= 10; i++) {
        size_t cells = 0;
        g_autofree double *nodes =
            hw_results_nodes(results, i * (hw_results_count(results) - 1) / 10, &cells, NULL);
        for (size_t j = 0; nodes && j < cells; j++)
            finest = fmin(finest, nodes[j + 1] - nodes[j]);
    }
    return results ? fmin(race->baseline->length / finest,
                          most_excess * (double)trial->job->summary->statistics.cells_max)
                   : 0;
}

/* From half of the coarsest equal at the loosest tolerance to the median one at the tightest. */
static void choose_range(const Race *race, double *fewest, double *most)
{
    g_autoptr(GArray) tight = g_array_new(FALSE, FALSE, sizeof(double));
    double loose = INFINITY;

    for (guint i = 0; i < race->lines->len; i++) {
        const GPtrArray *trials = g_array_index(race->lines, Line, i).trials;
        const double first = uniform_equal(race, trials->pdata[0]);
        const double last = uniform_equal(race, trials->pdata[trials->len - 1]);

        loose = first > 0 ? fmin(loose, first) : loose;
        if (fmax(first, last) > 0)
            g_array_append_vals(tight, &(double){fmax(first, last)}, 1);
    }
    g_array_sort(tight, descending);
    *most = tight->len > 0 ? g_array_index(tight, double, tight->len / 2) : 0;
    *most = fmin(round(*most), HW_LIMIT_CELLS / 2.0);
    *fewest = fmax(fmin(loose / 2, *most / 4), 1);
}

static void plan_uniform(Race *race)
{
    HwBaseline *baseline = race->baseline;
    double fewest = 0, most = 0;

    choose_range(race, &fewest, &most);
    if (most < 1)
        return;
    hw_case_fix_mesh(baseline->source);
    g_clear_pointer(&baseline->nodes, g_array_unref);
    baseline->settings.adapt_tolerance = 0;

    GPtrArray *trials = add_line(race, UNIFORM);
    const double spacing = most / fewest <= 8 && fewest >= 8 ? 0.5 : 1;
    for (int k = (int)round(log2(most / fewest) / spacing); k >= 0; k--) {
        baseline->settings.cells = (size_t)ceil(most * exp2(-k * spacing));
        g_autofree char *name = g_strdup_printf("cells_%zu", baseline->settings.cells);
        HwTrial *trial = hw_campaign_add(race->campaign, baseline, name);

        hw_trial_refine_mesh(trial, baseline, 0);
        g_ptr_array_add(trials, trial);
    }
    if (!baseline->has_exact)
        race->reference = hw_campaign_add_reference(race->campaign, baseline);
}

/* ---- The findings */

/* NULL unless it has finished. */
static const HwStatistics *statistics_of(const HwTrial *trial)
{
    return trial->course && trial->job->summary ? &trial->job->summary->statistics : NULL;
}

static double unknowns_of(const HwTrial *trial)
{
    const HwStatistics *statistics = statistics_of(trial);

    return statistics ? statistics->cells_mean * (statistics->degree + 1) : NAN;
}

static double seconds_of(const HwTrial *trial)
{
    const HwStatistics *statistics = statistics_of(trial);

    return statistics ? statistics->seconds_stepping : NAN;
}

static void add_row(HwTable *table, const char *label, const HwTrial *trial)
{
    const HwStatistics *statistics = statistics_of(trial);
    const char *text = hw_case_get(trial->job->source, "adapt.tolerance");

    hw_table_add_row(table);
    hw_table_set_text(table, "mesh", label);
    hw_table_set_number(table, "tolerance", HW_FORMAT_PLAIN,
                        text ? g_ascii_strtod(text, NULL) : NAN);
    hw_table_set_number(table, "cells_mean", HW_FORMAT_PLAIN,
                        statistics ? statistics->cells_mean : NAN);
    hw_table_set_number(table, "unknowns", HW_FORMAT_PLAIN, round(unknowns_of(trial)));
    hw_table_set_number(table, "error_l2", HW_FORMAT_SCIENTIFIC, hw_trial_errors(trial).l2);
    hw_table_set_number(table, "error_h1", HW_FORMAT_SCIENTIFIC, hw_trial_errors(trial).h1);
    hw_table_set_number(table, "seconds", HW_FORMAT_ROUGH, seconds_of(trial));
    hw_table_set_number(table, "remeshes", HW_FORMAT_PLAIN,
                        statistics ? (double)statistics->remeshes : NAN);
    hw_table_set_text(table, "status", hw_run_status_name(trial->job->status));
    hw_table_set_heading(table, "cells_mean", NULL);
    hw_table_set_heading(table, "remeshes", NULL);
    hw_table_set_heading(table, "error_l2", "L2 error");
    hw_table_set_heading(table, "error_h1", "H1 error");
}

static void add_panel(HwFigure *figure, const GArray *lines, const char *x_label,
                      double (*effort)(const HwTrial *))
{
    HwPanel *panel = hw_figure_add_panel(figure, NULL, x_label, "H¹ error");

    panel->x.log = panel->y.log = TRUE;
    for (guint i = 0; i < lines->len; i++) {
        const Line *line = &g_array_index(lines, Line, i);
        g_autofree double *x = g_new(double, line->trials->len);
        g_autofree double *y = g_new(double, line->trials->len);
        HwStyle style = hw_style_points(i);

        for (guint k = 0; k < line->trials->len; k++) {
            x[k] = effort(line->trials->pdata[k]);
            y[k] = hw_trial_errors(line->trials->pdata[k]).h1;
        }
        if (g_str_equal(line->label, UNIFORM))
            style.colour = HW_COLOUR_BLACK;
        hw_panel_add_series(panel, line->label, style, line->trials->len, x, y);
    }
}

static gboolean present(const Race *race, HwJson *json, GError **error)
{
    HwStudy *study = race->campaign->study;

    for (guint i = 0; i < race->lines->len; i++) {
        const Line *line = &g_array_index(race->lines, Line, i);

        for (guint k = 0; k < line->trials->len; k++) {
            if (!hw_trial_measure(line->trials->pdata[k], race->reference, error))
                return FALSE;
            add_row(study->table, line->label, line->trials->pdata[k]);
            hw_trial_open_json(line->trials->pdata[k], json, NULL);
            hw_json_close(json);
        }
    }
    HwFigure *figure =
        hw_figure_new("adaptivity", "The error at the end, against the work that it took.", 2);
    add_panel(figure, race->lines, "unknowns, mean over time", unknowns_of);
    add_panel(figure, race->lines, "seconds of stepping", seconds_of);
    g_ptr_array_add(study->figures, figure);
    hw_study_note(study,
                  "The errors are at t = %g. All runs have degree %d and the same time stepping, "
                  "whose error no mesh removes. Unknowns are the mean over time.",
                  race->baseline->settings.end, race->baseline->settings.degree);
    return TRUE;
}

HwStudy *hw_compare_adapt(const HwRequest *request, const HwCompare *compare, GError **error)
{
    g_autoptr(HwCampaign) campaign = hw_campaign_new("compare", request, error);
    g_autoptr(GPtrArray) candidates =
        campaign ? hw_candidates_new(compare, campaign, TRUE, error) : NULL;
    g_auto(Race) race = {.campaign = campaign,
                         .tolerances = g_array_copy((GArray *)compare->tolerances),
                         .lines = g_array_new(FALSE, FALSE, sizeof(Line))};

    g_array_set_clear_func(race.lines, line_clear);
    if (!candidates || !plan_adaptive(&race, candidates, error) ||
        !hw_campaign_run(campaign, error))
        return NULL;
    if (!hw_campaign_stopped(campaign)) {
        plan_uniform(&race);
        if (!hw_campaign_run(campaign, error))
            return NULL;
    }
    g_autoptr(HwJson) json = hw_campaign_open_json(campaign);
    if (!present(&race, json, error))
        return NULL;
    hw_compare_explain(candidates, race.reference, campaign->study, json);
    return hw_campaign_finish(campaign, json, error);
}
