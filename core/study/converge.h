/* A convergence study: a ladder of ever finer runs for each degree. */
#pragma once

#include "study/campaign.h"

#define HW_MOST_LEVELS 20

typedef enum HwRefine { HW_REFINE_BOTH, HW_REFINE_SPACE, HW_REFINE_TIME } HwRefine;

typedef struct HwConverge {
    int levels;
    const GArray *degrees; /* of doubles, all whole; empty for that of the case */
    HwRefine refine;
} HwConverge;

HwStudy *hw_converge_run(const HwRequest *request, const HwConverge *converge, GError **error);

/* ---- Within the study */

typedef struct HwLadder {
    HwBaseline *baseline;
    HwRefine refine;
    int levels;
    HwTrial *rungs[HW_MOST_LEVELS];
    HwTrial *probes[2]; /* of the last level but one and the one before, if need be */
} HwLadder;

/* What is measured on a level. The estimators count from 0. */
enum { HW_MEASURE_L2 = -2, HW_MEASURE_H1 = -1 };

/* That level's cell size, or its step if only the steps are refined; NaN if it has not finished. */
double hw_ladder_size(const HwLadder *ladder, int level);
/* The course of any level, for its times and labels; NULL if none has finished. */
const HwCourse *hw_ladder_course(const HwLadder *ladder);
/* These give NaN for what is not known. `time` is an index into the course, or -1 for the last.
 * Without an exact solution, the norms are of the change from the level before. */
double hw_ladder_value(const HwLadder *ladder, int level, int measure, gssize time);
double hw_ladder_order(const HwLadder *ladder, int level, int measure, gssize time);
double hw_ladder_effectivity(const HwLadder *ladder, int level, int measure, gssize time);

/* Adds the probe if an order is not what it should be. Once that has run, says why it is not. */
void hw_ladder_plan_probe(HwLadder *ladder, HwCampaign *campaign);
gboolean hw_ladder_diagnose(const HwLadder *ladder, HwStudy *study, GError **error);

void hw_ladder_tabulate(const HwLadder *ladder, HwStudy *study);
void hw_ladder_write_json(const HwLadder *ladder, HwJson *json);
void hw_ladders_draw(const GPtrArray *ladders, GPtrArray *figures);
