/* What a simulation needs to know: the equation, the data, the plugins and the settings. It is a
 * plain value. Whoever builds it owns all that it points to, and keeps that alive for as long as
 * the one simulation that uses it. */
#pragma once

#include "module/module.h"

/* Zero marks a setting that is left out, but for max_level. The builder checks each for its range.
 */
typedef struct HwSettings {
    int degree;             /* space.degree */
    size_t cells;           /* space.cells, or the number of cells of space.nodes */
    double penalty;         /* space.penalty; left out, it is 10 degree^2 */
    double end;             /* time.end, which is required */
    double step;            /* time.step */
    double time_tolerance;  /* time.tolerance; never given together with step */
    double adapt_tolerance; /* adapt.tolerance; left out, the mesh is fixed */
    int max_level;          /* adapt.max_level, or HW_LEFT_OUT */
    size_t max_cells;       /* adapt.max_cells */
    double every;           /* output.every */
    size_t samples;         /* output.samples */
} HwSettings;

#define HW_LEFT_OUT (-1)
#define HW_MAX_LEVEL 30 /* the most that adapt.max_level may be */

typedef struct HwProblem HwProblem;
struct HwProblem {
    /* With its equation, projection and transfer set, the last even if the mesh is fixed. Its
     * initial data are NULL on resuming. */
    HwContext *context;
    double left, right;
    const double *nodes; /* space.nodes: settings.cells + 1, from left to right; or NULL */
    HwSettings settings;

    HwModule *integrator;  /* NULL if left out */
    HwModule *driver;      /* adapt.estimator, a module of its own; NULL if the mesh is fixed */
    GPtrArray *estimators; /* estimate.estimators, of HwModule; may be NULL */

    /* The exact solution at a time, valid until the next call. NULL if there is none. */
    const HwSource *(*exact)(const HwProblem *problem, double time);

    /* From each key that was given, such as "space.penalty", to the words that start a message
     * about it, such as "wave.ini:12" or "--set space.penalty". May be NULL. */
    GHashTable *origins;
};

/* Starts the message of `*error` with the origin of the first of these keys that was given. The
 * keys are separated by spaces. Returns FALSE. */
gboolean hw_problem_blame(const HwProblem *problem, const char *keys, GError **error);
