#include "study/converge.h"

#include "base/error.h"
#include "base/limits.h"
#include "base/text.h"

#include <math.h>

/* ---- What a ladder has found */

double hw_ladder_size(const HwLadder *ladder, int level)
{
    if (level < 0 || !ladder->rungs[level]->course)
        return NAN;
    const HwStatistics *statistics = &ladder->rungs[level]->job->summary->statistics;
    const double step = ladder->baseline->settings.step;
    if (ladder->refine != HW_REFINE_TIME)
        return ladder->baseline->length / statistics->cells_mean;
    return step > 0 ? ldexp(step, -level) : statistics->time / (double)statistics->steps;
}

const HwCourse *hw_ladder_course(const HwLadder *ladder)
{
    for (int level = 0; level < ladder->levels; level++)
        if (ladder->rungs[level]->course)
            return ladder->rungs[level]->course;
    return NULL;
}

static double at(const HwCourse *course, const double *series, gssize time)
{
    return series[time < 0 ? course->count - 1 : (size_t)time];
}

/* The level whose course holds the measure: a change is the error of the level before. */
static int holder(const HwLadder *ladder, int level, int measure)
{
    return measure < 0 && !ladder->baseline->has_exact ? level - 1 : level;
}

double hw_ladder_value(const HwLadder *ladder, int level, int measure, gssize time)
{
    level = holder(ladder, level, measure);
    const HwCourse *course = level >= 0 ? ladder->rungs[level]->course : NULL;

    if (!course)
        return NAN;
    if (measure >= 0)
        return at(course, course->tracks[measure].value, time);
    return at(course, measure == HW_MEASURE_L2 ? course->l2 : course->h1, time);
}

double hw_ladder_order(const HwLadder *ladder, int level, int measure, gssize time)
{
    const double gain = hw_ladder_value(ladder, level - 1, measure, time) /
                        hw_ladder_value(ladder, level, measure, time);
    const int fine = holder(ladder, level, measure);
    /* The mean size of adaptive cells is mostly that of the still water's, which never shrink. */
    const gboolean nominal =
        ladder->refine != HW_REFINE_TIME && ladder->baseline->settings.adapt_tolerance > 0;
    const double shrinking =
        nominal ? 2 : hw_ladder_size(ladder, fine - 1) / hw_ladder_size(ladder, fine);
    const double order = log(gain) / log(shrinking);

    return isfinite(order) ? order : NAN;
}

double hw_ladder_effectivity(const HwLadder *ladder, int level, int measure, gssize time)
{
    const HwCourse *course = ladder->rungs[level]->course;

    return course ? at(course, course->tracks[measure].effectivity, time) : NAN;
}

/* ---- The study */

static void ladder_free(void *data)
{
    hw_baseline_free(((HwLadder *)data)->baseline);
    g_free(data);
}

static gboolean check_finest(const HwLadder *ladder, GError **error)
{
    const HwSettings *settings = &ladder->baseline->settings;
    const double factor = exp2(ladder->levels - 1);

    if (ladder->refine != HW_REFINE_TIME && (double)settings->cells * factor > HW_LIMIT_CELLS)
        return hw_fail(error, HW_ERROR_INPUT,
                       "--levels: the last of %d would have %.0f cells, and the limit is %d",
                       ladder->levels, (double)settings->cells * factor, HW_LIMIT_CELLS);
    if (ladder->refine != HW_REFINE_SPACE && settings->step > 0 &&
        settings->end / settings->step * factor > HW_LIMIT_STEPS)
        return hw_fail(error, HW_ERROR_INPUT,
                       "--levels: the last of %d would take more steps than the limit of %g",
                       ladder->levels, HW_LIMIT_STEPS);
    return TRUE;
}

/* `degree` is NULL for that of the case. */
static gboolean plan_ladder(const HwConverge *converge, HwCampaign *campaign, const char *degree,
                            GPtrArray *ladders, GError **error)
{
    g_autoptr(HwCase) source = hw_case_copy(campaign->request->base);

    if (degree)
        hw_case_put(source, "space.degree", degree);
    HwBaseline *baseline = hw_baseline_new(source, campaign->registry, error);
    if (!baseline)
        return FALSE;
    HwLadder *ladder = g_new(HwLadder, 1);
    *ladder = (HwLadder){.baseline = baseline, converge->refine, converge->levels};
    g_ptr_array_add(ladders, ladder);
    if (!check_finest(ladder, error))
        return FALSE;

    for (int level = 0; level < ladder->levels; level++) {
        g_autofree char *name =
            g_strdup_printf("degree-%d-level-%d", baseline->settings.degree, level + 1);
        HwTrial *trial = ladder->rungs[level] = hw_campaign_add(campaign, baseline, name);

        hw_trial_set_number(trial, "space.degree", baseline->settings.degree);
        hw_trial_refine_mesh(trial, baseline, ladder->refine == HW_REFINE_TIME ? 0 : level);
        hw_trial_refine_steps(trial, baseline, ladder->refine == HW_REFINE_SPACE ? 0 : level);
    }
    return TRUE;
}

static gboolean plan(const HwConverge *converge, HwCampaign *campaign, GPtrArray *ladders,
                     GError **error)
{
    for (guint i = 0; i < converge->degrees->len; i++)
        if (!plan_ladder(converge, campaign,
                         hw_number_format(g_array_index(converge->degrees, double, i)).text,
                         ladders, error))
            return FALSE;
    return ladders->len > 0 || plan_ladder(converge, campaign, NULL, ladders, error);
}

static gboolean measure(const HwLadder *ladder, GError **error)
{
    for (int level = 0; level < ladder->levels; level++) {
        const gboolean by_next = !ladder->baseline->has_exact && level + 1 < ladder->levels;

        if (!hw_trial_measure(ladder->rungs[level], by_next ? ladder->rungs[level + 1] : NULL,
                              error))
            return FALSE;
    }
    return TRUE;
}

static gboolean work(HwCampaign *campaign, const GPtrArray *ladders, GError **error)
{
    if (!hw_campaign_run(campaign, error))
        return FALSE;
    const gboolean stopped = hw_campaign_stopped(campaign);
    for (guint i = 0; i < ladders->len; i++) {
        if (!measure(ladders->pdata[i], error))
            return FALSE;
        if (!stopped)
            hw_ladder_plan_probe(ladders->pdata[i], campaign);
    }
    if (!stopped && !hw_campaign_run(campaign, error))
        return FALSE;
    for (guint i = 0; i < ladders->len && !stopped; i++)
        if (!hw_ladder_diagnose(ladders->pdata[i], campaign->study, error))
            return FALSE;
    return TRUE;
}

static void add_notes(const HwLadder *ladder, HwStudy *study)
{
    const HwBaseline *baseline = ladder->baseline;
    const gboolean in_time = ladder->refine == HW_REFINE_TIME;

    hw_study_note(study, "The figures are at t = %g. EOC is the order in the %s.",
                  baseline->settings.end, in_time ? "time step" : "cell size");
    if (!baseline->has_exact)
        hw_study_note(study,
                      "The case has no exact solution, so successive levels are compared: each row "
                      "gives the change from the level before, which stands for that level's "
                      "error. An order then takes three levels.");
    if (!in_time && baseline->settings.adapt_tolerance > 0)
        hw_study_note(study, "The mesh adapts, so each level divides adapt.tolerance by 2^degree, "
                             "which counts as halving the cells.");
    if (ladder->refine != HW_REFINE_SPACE && baseline->settings.step == 0)
        hw_study_note(study, "The step is controlled, so each level divides time.tolerance by "
                             "2^order, as far as round-off allows.");
}

HwStudy *hw_converge_run(const HwRequest *request, const HwConverge *converge, GError **error)
{
    g_autoptr(HwCampaign) campaign = hw_campaign_new("converge", request, error);
    g_autoptr(GPtrArray) ladders = g_ptr_array_new_with_free_func(ladder_free);

    if (!campaign || !plan(converge, campaign, ladders, error) || !work(campaign, ladders, error))
        return NULL;
    g_autoptr(HwJson) json = hw_campaign_open_json(campaign);
    for (guint i = 0; i < ladders->len; i++) {
        add_notes(ladders->pdata[i], campaign->study);
        hw_ladder_tabulate(ladders->pdata[i], campaign->study);
        hw_ladder_write_json(ladders->pdata[i], json);
    }
    hw_json_close(json);
    hw_json_text(json, "errors_from",
                 hw_case_get(request->base, "solution.exact") ? "exact" : "next level");
    hw_ladders_draw(ladders, campaign->study->figures);
    return hw_campaign_finish(campaign, json, error);
}
