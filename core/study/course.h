/* The errors and estimates of a finished run over time. Of a long run it keeps a few hundred
 * outputs, the first and the last among them. */
#pragma once

#include "store/results.h"

/* Each has one number for each time; NaN where it is not known. */
typedef struct HwTrack {
    char *label;
    double *value;
    double *effectivity; /* value / h1 */
    double *correlation; /* Pearson's, of the cells' values with their shares of h1 */
    double *cells;       /* but this has one for each cell, at the last time */
} HwTrack;

typedef struct HwCourse {
    size_t count;
    double *t, *l2, *h1;
    HwErrors last;
    size_t track_count; /* one for each estimator */
    HwTrack *tracks;

    /* At the last time: the middle of each cell, its width, and its share of h1. */
    size_t cells;
    double *x, *widths, *shares;
} HwCourse;

/* The errors are the distances to the run in the folder `reference`, which has the same outputs.
 * If that is NULL they are the run's own, or NaN if it has no exact solution. */
HwCourse *hw_course_read(const char *folder, const char *reference, GError **error);
void hw_course_free(HwCourse *course);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HwCourse, hw_course_free)
