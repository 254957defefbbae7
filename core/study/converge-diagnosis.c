/* Why an order is not the expected one. If the last pair of levels misses it, the coarser of the
 * two is run again, finer only in what the study is not about: in time, or for a study in time, in
 * space. The distance between the two runs is the error that hides the order. */
#include "study/converge.h"

#include <math.h>

static const double leeway = 0.25; /* of an order */
static const double hiding = 0.3;  /* the share of an error that can move its order by that much */
static const double round_off = 1e-11; /* of the solution's norm */

static const int norms[] = {HW_MEASURE_L2, HW_MEASURE_H1};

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

static int probed_level(const HwLadder *ladder)
{
    return ladder->levels - (ladder->baseline->has_exact ? 2 : 3);
}

void hw_ladder_plan_probe(HwLadder *ladder, HwCampaign *campaign)
{
    const HwBaseline *baseline = ladder->baseline;
    const int level = probed_level(ladder);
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

/* The probed error, as a share of the error on whichever of the two levels it weighs more. */
static double hidden_share(const HwLadder *ladder, int norm, HwErrors probed)
{
    const double coarse = norm == HW_MEASURE_L2 ? probed.l2 : probed.h1;
    const double fine =
        ladder->refine == HW_REFINE_BOTH ? ldexp(coarse, -ladder->baseline->order) : coarse;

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
                  norm == HW_MEASURE_L2 ? "L2" : "H1",
                  hw_ladder_order(ladder, ladder->levels - 1, norm, -1),
                  expected_order(ladder, norm),
                  in_time ? "Take more cells or a higher degree"
                          : "Take shorter steps, or a time.integrator of higher order");
}

gboolean hw_ladder_diagnose(const HwLadder *ladder, HwStudy *study, GError **error)
{
    const int degree = ladder->baseline->settings.degree;
    g_autoptr(HwCourse) probed = NULL;

    if (ladder->probe && ladder->probe->job->status == HW_RUN_FINISHED) {
        probed = hw_course_read(ladder->rungs[probed_level(ladder)]->job->folder,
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
    }
    return TRUE;
}
