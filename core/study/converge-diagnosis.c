/* Why an order is not the expected one. If the last order misses it, the last level but one is run
 * again, finer only in what the study is not about: in time, or for a study in time, in space. The
 * distance between the two runs is the error that hides the order. */
#include "study/converge.h"

#include <math.h>

static const double leeway = 0.25; /* of an order */
static const double hiding = 0.3;  /* the share of an error that can move its order by that much */
static const double round_off = 1e-11; /* of the solution's norm */

static const int norms[] = {HW_MEASURE_L2, HW_MEASURE_H1};

static const char *norm_name(int norm)
{
    return norm == HW_MEASURE_L2 ? "L2" : "H1";
}

static double expected_order(const HwLadder *ladder, int norm)
{
    if (ladder->refine == HW_REFINE_TIME)
        return ladder->baseline->order;
    return ladder->baseline->settings.degree + (norm == HW_MEASURE_L2 ? 1 : 0);
}

static gboolean is_round_off(const HwLadder *ladder, int norm)
{
    const HwBaseline *baseline = ladder->baseline;
    const double size = norm == HW_MEASURE_L2 ? baseline->size : baseline->slope;

    return hw_ladder_value(ladder, ladder->levels - 1, norm, -1) < round_off * size;
}

static gboolean misses(const HwLadder *ladder, int norm)
{
    return fabs(hw_ladder_order(ladder, ladder->levels - 1, norm, -1) -
                expected_order(ladder, norm)) > leeway;
}

static gboolean is_open(const HwLadder *ladder, int norm)
{
    return misses(ladder, norm) && !is_round_off(ladder, norm);
}

static HwTrial *add_probe(const HwLadder *ladder, HwCampaign *campaign, int level)
{
    const HwBaseline *baseline = ladder->baseline;
    const gboolean in_time = ladder->refine == HW_REFINE_TIME;
    g_autofree char *name =
        g_strdup_printf("degree-%d-probe-%d", baseline->settings.degree, level + 1);
    HwTrial *probe = hw_campaign_add(campaign, baseline, name);

    hw_trial_set(probe, "estimate.estimators", NULL);
    hw_trial_refine_mesh(probe, baseline, in_time ? 1 : level);
    hw_trial_refine_steps(probe, baseline,
                          (ladder->refine == HW_REFINE_SPACE ? 0 : level) + (in_time ? 0 : 1));
    return probe;
}

void hw_ladder_plan_probe(HwLadder *ladder, HwCampaign *campaign)
{
    const gboolean has_exact = ladder->baseline->has_exact;

    /* What is the same on all levels cancels in the changes between them. */
    if ((!has_exact && ladder->refine != HW_REFINE_BOTH) ||
        (!is_open(ladder, HW_MEASURE_L2) && !is_open(ladder, HW_MEASURE_H1)))
        return;
    ladder->probes[0] = add_probe(ladder, campaign, ladder->levels - 2);
    if (!has_exact)
        ladder->probes[1] = add_probe(ladder, campaign, ladder->levels - 3);
}

/* The probed error, as a share of the error on whichever of the two last known levels it weighs
 * more. With an exact solution the finer of them is the last level, which is too dear to probe. */
static double hidden_share(const HwLadder *ladder, int norm, const HwErrors probed[2])
{
    const double fall = ladder->refine == HW_REFINE_BOTH ? exp2(ladder->baseline->order) : 1;
    const double found[] = {norm == HW_MEASURE_L2 ? probed[0].l2 : probed[0].h1,
                            norm == HW_MEASURE_L2 ? probed[1].l2 : probed[1].h1};
    const double coarse = ladder->baseline->has_exact ? found[0] : found[1];
    const double fine = ladder->baseline->has_exact ? found[0] / fall : found[0];

    return fmax(coarse / hw_ladder_value(ladder, ladder->levels - 2, norm, -1),
                fine / hw_ladder_value(ladder, ladder->levels - 1, norm, -1));
}

static void warn_of_hiding(const HwLadder *ladder, int norm, HwStudy *study)
{
    const gboolean in_time = ladder->refine == HW_REFINE_TIME;

    hw_study_warn(study, "degree %d: %s: the %s order is %.2f where %g is expected. %s",
                  ladder->baseline->settings.degree,
                  in_time ? "the space error hides the order in time"
                          : "the time error hides the spatial order",
                  norm_name(norm), hw_ladder_order(ladder, ladder->levels - 1, norm, -1),
                  expected_order(ladder, norm),
                  in_time ? "Take more cells or a higher degree"
                          : "Take shorter steps, or a time.integrator of higher order");
}

gboolean hw_ladder_diagnose(const HwLadder *ladder, HwStudy *study, GError **error)
{
    const int degree = ladder->baseline->settings.degree;
    HwErrors probed[2] = {0};

    for (int i = 0; i < 2; i++) {
        const HwTrial *probe = ladder->probes[i];
        if (!probe || probe->job->status != HW_RUN_FINISHED)
            continue;
        g_autoptr(HwCourse) course = hw_course_read(
            ladder->rungs[ladder->levels - 2 - i]->job->folder, probe->job->folder, error);
        if (!course)
            return FALSE;
        probed[i] = course->last;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(norms); i++) {
        if (!misses(ladder, norms[i]))
            continue;
        if (is_round_off(ladder, norms[i]))
            hw_study_warn(study,
                          "degree %d: the last level is near round-off, which hides the order. "
                          "Start from a coarser one",
                          degree);
        else if (hidden_share(ladder, norms[i], probed) > hiding)
            warn_of_hiding(ladder, norms[i], study);
        else
            hw_study_note(study,
                          "At degree %d the last %s order is not the expected %g. The levels may "
                          "be too coarse, or the solution not smooth enough.",
                          degree, norm_name(norms[i]), expected_order(ladder, norms[i]));
    }
    return TRUE;
}
