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

void hw_ladder_plan_probe(HwLadder *ladder, HwCampaign *campaign)
{
    const HwBaseline *baseline = ladder->baseline;
    const int level = ladder->levels - 2;
    const gboolean in_time = ladder->refine == HW_REFINE_TIME;

    /* What is the same on all levels cancels in the changes between them. */
    if ((!baseline->has_exact && ladder->refine != HW_REFINE_BOTH) ||
        (!is_open(ladder, HW_MEASURE_L2) && !is_open(ladder, HW_MEASURE_H1)))
        return;
    g_autofree char *name = g_strdup_printf("degree-%d-probe", baseline->settings.degree);
    ladder->probe = hw_campaign_add(campaign, baseline, name);
    hw_trial_set(ladder->probe, "estimate.estimators", NULL);
    hw_trial_refine_mesh(ladder->probe, baseline, in_time ? 1 : level);
    hw_trial_refine_steps(ladder->probe, baseline,
                          (ladder->refine == HW_REFINE_SPACE ? 0 : level) + (in_time ? 0 : 1));
}

/* The probed error, as a share of the error on whichever of the two last known levels it weighs
 * more. The probed level is the coarser of them if there is an exact solution, and else the finer.
 */
static double hidden_share(const HwLadder *ladder, int norm, HwErrors probed)
{
    const double fall = ladder->refine == HW_REFINE_BOTH ? exp2(ladder->baseline->order) : 1;
    const double coarse =
        (norm == HW_MEASURE_L2 ? probed.l2 : probed.h1) * (ladder->baseline->has_exact ? 1 : fall);

    return fmax(coarse / hw_ladder_value(ladder, ladder->levels - 2, norm, -1),
                coarse / fall / hw_ladder_value(ladder, ladder->levels - 1, norm, -1));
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
    g_autoptr(HwCourse) probed = NULL;

    if (ladder->probe && ladder->probe->job->status == HW_RUN_FINISHED) {
        probed = hw_course_read(ladder->rungs[ladder->levels - 2]->job->folder,
                                ladder->probe->job->folder, error);
        if (!probed)
            return FALSE;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(norms); i++) {
        if (!misses(ladder, norms[i]))
            continue;
        if (is_round_off(ladder, norms[i]))
            hw_study_warn(study,
                          "degree %d: the last level is near round-off, which hides the order. "
                          "Start from a coarser one",
                          degree);
        else if (probed && hidden_share(ladder, norms[i], probed->last) > hiding)
            warn_of_hiding(ladder, norms[i], study);
        else
            hw_study_note(study,
                          "At degree %d the last %s order is not the expected %g. The levels may "
                          "be too coarse, or the solution not smooth enough.",
                          degree, norm_name(norms[i]), expected_order(ladder, norms[i]));
    }
    return TRUE;
}
