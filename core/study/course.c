#include "study/course.h"

#include "base/error.h"

#include <math.h>

#define MOST_TIMES 501

static double *unknown(size_t count)
{
    double *values = g_new(double, count);

    for (size_t i = 0; i < count; i++)
        values[i] = NAN;
    return values;
}

static HwCourse *course_new(const HwSummary *summary, size_t count)
{
    HwCourse *course = g_new(HwCourse, 1);

    *course = (HwCourse){.count = count,
                         .t = unknown(count),
                         .l2 = unknown(count),
                         .h1 = unknown(count),
                         .track_count = summary->estimate_count,
                         .tracks = g_new(HwTrack, summary->estimate_count)};
    for (size_t k = 0; k < course->track_count; k++)
        course->tracks[k] = (HwTrack){.label = g_strdup(summary->estimates[k].label),
                                      .value = unknown(count),
                                      .effectivity = unknown(count),
                                      .correlation = unknown(count)};
    return course;
}

void hw_course_free(HwCourse *course)
{
    if (!course)
        return;
    for (size_t k = 0; k < course->track_count; k++) {
        const HwTrack *track = &course->tracks[k];
        g_free(track->label);
        g_free(track->value);
        g_free(track->effectivity);
        g_free(track->correlation);
        g_free(track->cells);
    }
    void *arrays[] = {course->tracks, course->t,      course->l2,    course->h1,
                      course->x,      course->widths, course->shares};
    for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
        g_free(arrays[i]);
    g_free(course);
}

static double largest(size_t count, const double *values)
{
    double most = 0;

    for (size_t i = 0; i < count; i++)
        most = fmax(most, values[i]);
    return most;
}

/* Scaled first, since a bound may be too large to square. NaN if either is the same everywhere. */
static double correlation(size_t count, const double *a, const double *b)
{
    const double scale_a = largest(count, a), scale_b = largest(count, b);
    double mean_a = 0, mean_b = 0, aa = 0, ab = 0, bb = 0;

    for (size_t i = 0; i < count; i++) {
        mean_a += a[i] / scale_a / (double)count;
        mean_b += b[i] / scale_b / (double)count;
    }
    for (size_t i = 0; i < count; i++) {
        const double da = a[i] / scale_a - mean_a, db = b[i] / scale_b - mean_b;
        aa += da * da;
        ab += da * db;
        bb += db * db;
    }
    return aa > 1e-20 && bb > 1e-20 ? CLAMP(ab / sqrt(aa * bb), -1, 1) : NAN;
}

static gboolean measure_against(HwCourse *course, HwResults *run, HwResults *reference,
                                size_t output, GError **error)
{
    g_autoptr(HwSpace) space = NULL;
    g_autoptr(HwSpace) fine = NULL;
    g_autofree double *u = hw_results_field(run, output, &space, error);
    g_autofree double *v = u ? hw_results_field(reference, output, &fine, error) : NULL;

    if (!v)
        return FALSE;
    const HwSource source = hw_field_source(fine, v);
    course->shares = g_new(double, space->cells);
    return hw_space_errors(space, u, &source, &course->last, course->shares) == HW_OK ||
           hw_fail(error, HW_ERROR_COMPUTE, "two runs of the study could not be compared");
}

static gboolean read_errors(HwCourse *course, HwResults *run, HwResults *reference, size_t output,
                            GError **error)
{
    HwErrors *errors = &course->last;
    size_t cells = 0;

    g_clear_pointer(&course->shares, g_free);
    *errors = (HwErrors){NAN, NAN, NAN};
    if (reference)
        return measure_against(course, run, reference, output, error);
    if (!hw_results_has(run, "error_h1"))
        return TRUE;
    course->shares = hw_results_shares(run, output, "error_h1", &cells, error);
    return course->shares && hw_results_read(run, "error_l2", output, 1, &errors->l2, error) &&
           hw_results_read(run, "error_h1", output, 1, &errors->h1, error) &&
           hw_results_read(run, "error_max", output, 1, &errors->max, error);
}

static gboolean read_track(HwCourse *course, HwTrack *track, HwResults *run, size_t output,
                           size_t i, GError **error)
{
    g_autofree char *name = g_strconcat("estimate_", track->label, NULL);
    size_t cells = 0;

    g_free(track->cells);
    track->cells = hw_results_shares(run, output, name, &cells, error);
    if (!track->cells || !hw_results_read(run, name, output, 1, &track->value[i], error))
        return FALSE;
    track->effectivity[i] = track->value[i] / course->h1[i];
    if (course->shares)
        track->correlation[i] = correlation(cells, track->cells, course->shares);
    return TRUE;
}

static gboolean read_mesh(HwCourse *course, HwResults *run, GError **error)
{
    g_autofree double *nodes =
        hw_results_nodes(run, hw_results_count(run) - 1, &course->cells, error);

    if (!nodes)
        return FALSE;
    course->x = g_new(double, course->cells);
    course->widths = g_new(double, course->cells);
    for (size_t j = 0; j < course->cells; j++) {
        course->x[j] = (nodes[j] + nodes[j + 1]) / 2;
        course->widths[j] = nodes[j + 1] - nodes[j];
    }
    return TRUE;
}

HwCourse *hw_course_read(const char *folder, const char *reference, GError **error)
{
    g_autoptr(HwResults) run = hw_results_open(folder, error);
    g_autoptr(HwResults) finer = run && reference ? hw_results_open(reference, error) : NULL;

    if (!run || (reference && !finer))
        return NULL;
    const size_t outputs = hw_results_count(run);
    if (finer && hw_results_count(finer) != outputs) {
        hw_fail(error, HW_ERROR_COMPUTE, "%s and %s have different outputs", folder, reference);
        return NULL;
    }
    g_autoptr(HwCourse) course = course_new(hw_results_summary(run), MIN(outputs, MOST_TIMES));
    for (size_t i = 0; i < course->count; i++) {
        const size_t output = i * (outputs - 1) / MAX(course->count - 1, 1);

        if (!hw_results_read(run, "t", output, 1, &course->t[i], error) ||
            !read_errors(course, run, finer, output, error))
            return NULL;
        course->l2[i] = course->last.l2;
        course->h1[i] = course->last.h1;
        for (size_t k = 0; k < course->track_count; k++)
            if (!read_track(course, &course->tracks[k], run, output, i, error))
                return NULL;
    }
    return read_mesh(course, run, error) ? g_steal_pointer(&course) : NULL;
}
