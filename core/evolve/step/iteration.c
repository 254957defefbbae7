#include "evolve/step/iteration.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Sizes of updates, relative to the solution. A fixed bound on the residual would not do: its
 * round-off grows as tau / h^3. */
#define ROUND_OFF (4 * DBL_EPSILON)
#define NOISE 1e-12 /* an update this small that has stopped shrinking is round-off too */

#define MAX_ITERATIONS 80
#define PATIENCE 5 /* the update must halve within this many iterations */
#define NOVELTY 1e-8

void hw_iteration_init(HwIteration *iteration, const HwLayout *layout, int stages)
{
    const size_t vectors = hw_layout_vectors(layout, stages);
    *iteration = (HwIteration){.contraction = 1};
    hw_window_init(&iteration->updates, layout, vectors, 1, HW_MIXING_DEPTH);
    for (int i = 0; i < HW_MIXING_DEPTH; i++)
        iteration->images[i] = hw_layout_alloc(layout, vectors);
}

void hw_iteration_clear(HwIteration *iteration)
{
    hw_window_clear(&iteration->updates);
    for (int i = 0; i < HW_MIXING_DEPTH; i++)
        g_clear_pointer(&iteration->images[i], g_aligned_free);
}

/* Puts the update at z into the window, and gives its length. */
static HwOutcome update(HwIteration *self, const HwStageSystem *system, HwSolver *solver,
                        const double *z, double *length)
{
    double *next = hw_window_next(&self->updates);
    self->count++;
    const HwStatus status = system->residual(system->data, z, next);
    if (status != HW_OK)
        return status == HW_RETRY ? HW_REFUSED : HW_ABORTED;
    hw_solver_apply(solver, next);
    hw_window_push(&self->updates);
    *length = sqrt(self->updates.products[0][0]);
    return isfinite(*length) ? HW_CONVERGED : HW_NOT_FINITE;
}

static void add_update(const HwIteration *self, const double *z, double weight, int age,
                       double *out)
{
    const HwWindow *updates = &self->updates;
    updates->layout->kernels->algebra->blend(updates->vectors, 2, (const double[]){1, weight},
                                             (const double *const[]){z, updates->arrays[age]}, out);
}

/* Moves z to the mean of the last images whose mean update is shortest, and returns that length. */
static double mix(HwIteration *self, double *z)
{
    const HwWindow *updates = &self->updates;
    double *image = self->images[updates->count - 1];
    memmove(self->images + 1, self->images, (size_t)(updates->count - 1) * sizeof image);
    self->images[0] = image;
    add_update(self, z, 1, 0, image);

    double ones[HW_MIXING_DEPTH];
    double weights[HW_MIXING_DEPTH] = {0};
    for (int i = 0; i < HW_MIXING_DEPTH; i++)
        ones[i] = 1;
    int terms = hw_window_solve(updates, 0, NOVELTY, ones, weights);
    double sum = 0;
    for (int i = 0; i < terms; i++)
        sum += weights[i];
    const gboolean mixed = terms > 1 && sum > 0;
    terms = mixed ? terms : 1;
    weights[0] = 1;
    for (int i = 1; i < terms; i++) {
        weights[i] /= sum;
        weights[0] -= weights[i];
    }
    updates->layout->kernels->algebra->blend(updates->vectors, terms, weights,
                                             (const double *const *)self->images, z);
    return mixed ? 1 / sqrt(sum) : sqrt(updates->products[0][0]);
}

static double length_of(const HwLayout *layout, size_t vectors, const double *array)
{
    double square = 0;
    layout->kernels->algebra->dots(vectors, 1, array, 1, &array, &square);
    return sqrt(square);
}

/* Whether the updates have failed to halve in the time in which, so far, they fell tenfold. */
static gboolean is_stagnant(const double *lengths, int last)
{
    const double decades = log10(lengths[0] / lengths[last]);
    const int span = decades > 1 ? (int)ceil(last / decades) : 2;
    return last >= span && lengths[last] > 0.5 * lengths[last - span];
}

HwOutcome hw_iteration_run(HwIteration *iteration, const HwStageSystem *system, HwSolver *solver,
                           double *z)
{
    const HwLayout *layout = iteration->updates.layout;
    const double scale = length_of(layout, hw_layout_vectors(layout, 1), system->start);
    double lengths[MAX_ITERATIONS];
    double left = 0; /* what mixing left of the last update */
    iteration->updates.count = 0;
    for (int i = 0; i < MAX_ITERATIONS; i++) {
        const HwOutcome outcome = update(iteration, system, solver, z, &lengths[i]);
        if (outcome != HW_CONVERGED)
            return outcome;
        const double length = lengths[i];

        /* The first update also removes the stiff part of the guess's error, for which the factors
         * are exact, so the second one flatters the contraction. */
        double contraction = i > 0 ? length / left : 0;
        if (i < 2)
            contraction = fmax(contraction, iteration->contraction);
        else if (length > NOISE * scale)
            iteration->contraction = fmin(contraction, 1);
        left = mix(iteration, z);

        if (length <= ROUND_OFF * scale || left * contraction <= DBL_EPSILON * scale)
            return HW_CONVERGED;
        if (length <= NOISE * scale && is_stagnant(lengths, i))
            return HW_CONVERGED;
        if (length > 1e3 * lengths[0] || (i >= PATIENCE && length > 0.5 * lengths[i - PATIENCE]))
            break;
    }
    return HW_TOO_SLOW;
}

HwOutcome hw_iteration_damp(HwIteration *iteration, const HwStageSystem *system, HwSolver *solver,
                            double *z, double *gain)
{
    double before = 0;
    iteration->updates.count = 0;
    HwOutcome outcome = update(iteration, system, solver, z, &before);
    if (outcome != HW_CONVERGED)
        return outcome;
    double *trial = iteration->images[0];
    double *direction = iteration->images[1];
    const size_t bytes = iteration->updates.vectors * iteration->updates.layout->lanes * sizeof *z;
    memcpy(direction, iteration->updates.arrays[0], bytes);
    for (int halvings = 0; halvings < 4; halvings++) {
        iteration->updates.layout->kernels->algebra->blend(
            iteration->updates.vectors, 2, (const double[]){1, ldexp(1, -halvings)},
            (const double *const[]){z, direction}, trial);
        double after = 0;
        outcome = update(iteration, system, solver, trial, &after);
        if (outcome == HW_ABORTED)
            return outcome;
        if (outcome == HW_CONVERGED && after <= before) {
            memcpy(z, trial, bytes);
            *gain = after > 0 ? after / before : 0;
            return HW_CONVERGED;
        }
    }
    return HW_TOO_SLOW;
}
