/* All the estimators on one solution. A second run without them gives the time that their costs
 * are compared with. */
#include "study/compare.h"

#include "base/text.h"

#include <math.h>

typedef struct Comparison {
    const GPtrArray *candidates;
    HwTrial *run, *plain, *reference;
} Comparison;

static char *list_of(const GPtrArray *candidates)
{
    GString *list = g_string_new(NULL);

    for (guint i = 0; i < candidates->len; i++) {
        const HwCandidate *candidate = candidates->pdata[i];
        if (!candidate->objection)
            g_string_append_printf(list, "%s%s", list->len ? ", " : "", candidate->spec);
    }
    return g_string_free(list, FALSE);
}

static gboolean plan(Comparison *comparison, HwCampaign *campaign, GError **error)
{
    g_autoptr(HwCase) source = hw_case_copy(campaign->request->base);
    g_autofree char *list = list_of(comparison->candidates);

    hw_case_put(source, "estimate.estimators", list);
    g_autoptr(HwBaseline) baseline = hw_baseline_new(source, campaign->registry, error);
    if (!baseline)
        return FALSE;
    comparison->run = hw_campaign_add(campaign, baseline, "estimators");
    hw_trial_set(comparison->run, "estimate.estimators", list);
    comparison->plain = hw_campaign_add(campaign, baseline, "plain");
    hw_trial_set(comparison->plain, "estimate.estimators", NULL);
    if (!baseline->has_exact)
        comparison->reference = hw_campaign_add_reference(campaign, baseline);
    return TRUE;
}

/* ---- The table */

static double seconds_of(const Comparison *comparison, size_t k)
{
    return comparison->run->job->summary->estimates[k].seconds;
}

static double cost_of(const Comparison *comparison, size_t k)
{
    const HwJob *plain = comparison->plain->job;

    return plain->status == HW_RUN_FINISHED
               ? seconds_of(comparison, k) / plain->summary->statistics.seconds_stepping
               : NAN;
}

static void put_findings(HwTable *table, const Comparison *comparison, size_t k)
{
    const HwCourse *course = comparison->run->course;
    const HwTrack *track = &course->tracks[k];
    const size_t last = course->count - 1;
    double least = NAN, most = NAN;

    for (size_t i = MIN(1, last); i <= last; i++) {
        least = fmin(least, track->effectivity[i]);
        most = fmax(most, track->effectivity[i]);
    }
    hw_table_set_number(table, "value", HW_FORMAT_SCIENTIFIC, track->value[last]);
    hw_table_set_number(table, "error_h1", HW_FORMAT_SCIENTIFIC, course->last.h1);
    hw_table_set_number(table, "effectivity", HW_FORMAT_FIXED, track->effectivity[last]);
    hw_table_set_number(table, "effectivity_min", HW_FORMAT_FIXED, least);
    hw_table_set_number(table, "effectivity_max", HW_FORMAT_FIXED, most);
    hw_table_set_number(table, "correlation", HW_FORMAT_FIXED, track->correlation[last]);
    hw_table_set_number(table, "cost", HW_FORMAT_FIXED, cost_of(comparison, k));
    hw_table_set_number(table, "seconds", HW_FORMAT_ROUGH, seconds_of(comparison, k));
    hw_table_set_heading(table, "error_h1", NULL);
    hw_table_set_heading(table, "effectivity_min", "least");
    hw_table_set_heading(table, "effectivity_max", "most");
    hw_table_set_heading(table, "seconds", NULL);
}

/* Those that apply come first, in the order of the run's tracks. */
static void tabulate(const Comparison *comparison, HwTable *table)
{
    const HwJob *job = comparison->run->job;

    for (guint i = 0, k = 0; i < 2 * comparison->candidates->len; i++) {
        const HwCandidate *candidate =
            comparison->candidates->pdata[i % comparison->candidates->len];

        if ((candidate->objection != NULL) != (i >= comparison->candidates->len))
            continue;
        hw_table_add_row(table);
        hw_table_set_text(table, "estimator", candidate->label);
        if (!candidate->objection && comparison->run->course)
            put_findings(table, comparison, k++);
        hw_table_set_text(table, "remark",
                          candidate->objection      ? "does not apply"
                          : comparison->run->course ? NULL
                                                    : hw_run_status_name(job->status));
    }
}

static void add_history(const HwCourse *course, HwTable *history)
{
    for (size_t k = 0; k < course->track_count; k++)
        for (size_t i = 0; i < course->count; i++) {
            const HwTrack *track = &course->tracks[k];

            hw_table_add_row(history);
            hw_table_set_text(history, "estimator", track->label);
            hw_table_set_number(history, "t", HW_FORMAT_PLAIN, course->t[i]);
            hw_table_set_number(history, "value", HW_FORMAT_PLAIN, track->value[i]);
            hw_table_set_number(history, "error_h1", HW_FORMAT_PLAIN, course->h1[i]);
            hw_table_set_number(history, "effectivity", HW_FORMAT_PLAIN, track->effectivity[i]);
            hw_table_set_number(history, "correlation", HW_FORMAT_PLAIN, track->correlation[i]);
        }
}

static void write_json(const Comparison *comparison, HwJson *json)
{
    const HwCourse *course = comparison->run->course;
    const size_t count = course ? course->track_count : 0;

    hw_trial_open_json(comparison->run, json, NULL);
    hw_json_open_object(json, "correlation");
    for (size_t k = 0; k < count; k++)
        hw_json_number(json, course->tracks[k].label,
                       course->tracks[k].correlation[course->count - 1]);
    hw_json_close(json);
    hw_json_open_object(json, "cost");
    for (size_t k = 0; k < count; k++)
        hw_json_number(json, course->tracks[k].label, cost_of(comparison, k));
    hw_json_close(json);
    hw_json_close(json);
}

/* ---- The picture */

/* The cells' values as a density that adds up to 1, so that only their places are compared. */
static void add_density(HwPanel *panel, const char *label, HwStyle style, const HwCourse *course,
                        const double *cells)
{
    g_autofree double *density = g_new(double, course->cells);
    double whole = 0;

    for (size_t j = 0; j < course->cells; j++)
        whole = hypot(whole, cells[j]);
    for (size_t j = 0; j < course->cells; j++)
        density[j] = pow(cells[j] / whole, 2) / course->widths[j];
    hw_panel_add_series(panel, label, style, course->cells, course->x, density);
}

static void add_costs(HwFigure *figure, const Comparison *comparison)
{
    const HwCourse *course = comparison->run->course;
    HwPanel *panel = hw_figure_add_panel(figure, NULL, "cost, over that of the steps", "");

    panel->x.log = TRUE;
    panel->y.names = g_new0(char *, course->track_count + 1);
    for (size_t k = 0; k < course->track_count; k++) {
        const double cost = cost_of(comparison, k), row = (double)(course->track_count - 1 - k);

        panel->y.names[(size_t)row] = hw_text_excerpt(course->tracks[k].label);
        hw_panel_add_series(panel, NULL, hw_style_points(k), 1, &cost, &row);
    }
}

static HwFigure *draw(const Comparison *comparison)
{
    const HwCourse *course = comparison->run->course;
    const HwStyle truth = {.colour = HW_COLOUR_BLACK};
    const double end = course->t[course->count - 1];
    HwFigure *figure =
        hw_figure_new("estimators",
                      "The estimates beside the error, their ratio to it, how well "
                      "they locate it, where they see it at the end, and their cost.",
                      2);
    HwPanel *values = hw_figure_add_panel(figure, NULL, "t", "estimate");
    HwPanel *ratios = hw_figure_add_panel(figure, NULL, "t", "effectivity");
    HwPanel *matches = hw_figure_add_panel(figure, NULL, "t", "correlation by cell");
    HwPanel *places = hw_figure_add_panel(figure, NULL, "x", "density of estimate²");

    values->y.log = ratios->y.log = TRUE;
    hw_panel_add_series(values, "H¹ error", truth, course->count, course->t, course->h1);
    hw_panel_add_level(ratios, 1, 0, end);
    hw_panel_add_level(matches, 1, 0, end);
    if (course->shares)
        add_density(places, NULL, truth, course, course->shares);
    for (size_t k = 0; k < course->track_count; k++) {
        const HwTrack *track = &course->tracks[k];
        const HwStyle style = hw_style_lines(k);

        hw_panel_add_series(values, track->label, style, course->count, course->t, track->value);
        hw_panel_add_series(ratios, NULL, style, course->count, course->t, track->effectivity);
        hw_panel_add_series(matches, NULL, style, course->count, course->t, track->correlation);
        add_density(places, NULL, style, course, track->cells);
    }
    hw_panel_ignore_outliers(values);
    hw_panel_ignore_outliers(ratios);
    add_costs(figure, comparison);
    return figure;
}

static void present(const Comparison *comparison, HwStudy *study)
{
    const HwCourse *course = comparison->run->course;

    add_history(course, study->history);
    g_ptr_array_add(study->figures, draw(comparison));
    if (!isnan(course->last.h1))
        hw_study_note(study, "At t = %g the H1 error is %.3e, and the L2 error %.3e.",
                      course->t[course->count - 1], course->last.h1, course->last.l2);
    hw_study_note(study,
                  "Effectivity is value / H1 error: at the end, and its least and most after t = "
                  "0. Correlation is that of the cells' values with their errors, at the end. Cost "
                  "is the estimator's time over that of all the steps.");
}

HwStudy *hw_compare_run(const HwRequest *request, const HwCompare *compare, GError **error)
{
    g_autoptr(HwCampaign) campaign = hw_campaign_new("compare", request, error);
    g_autoptr(GPtrArray) candidates =
        campaign ? hw_candidates_new(compare, campaign, FALSE, error) : NULL;
    Comparison comparison = {.candidates = candidates};

    if (!candidates || !plan(&comparison, campaign, error) || !hw_campaign_run(campaign, error) ||
        !hw_trial_measure(comparison.run, comparison.reference, error))
        return NULL;
    tabulate(&comparison, campaign->study->table);
    if (comparison.run->course)
        present(&comparison, campaign->study);
    g_autoptr(HwJson) json = hw_campaign_open_json(campaign);
    write_json(&comparison, json);
    hw_compare_explain(candidates, comparison.reference, campaign->study, json);
    return hw_campaign_finish(campaign, json, error);
}
