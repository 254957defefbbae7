/* The distance of a field from a function. */
#include "space/batch.h"

#include <math.h>

/* Sums of squares, until the very end. */
typedef struct Tally {
    const HwSpace *space;
    const double *u;
    const HwSource *exact;
    HwErrors *errors;
    double *cells;
} Tally;

static void add_share(const Tally *tally, size_t cell, double share)
{
    tally->errors->h1 += share;
    if (tally->cells)
        tally->cells[cell] += share;
}

static void note_size(const Tally *tally, double error)
{
    tally->errors->max = MAX(fabs(error), tally->errors->max);
}

/* The cells of one batch, with the rule's points in the rows. */
static HwStatus add_batch(const Tally *tally, const HwRule *rule, size_t first)
{
    const HwSpace *space = tally->space;
    const int modes = space->degree + 1;
    const size_t count = MIN(HW_BATCH, space->cells - first);
    HwRow c[HW_MAX_DEGREE + 1];
    HwRow u[2][HW_MOST_MODES];
    double x[HW_BATCH * HW_MOST_MODES];
    double exact[2][HW_BATCH * HW_MOST_MODES];
    size_t points = 0;

    for (size_t j = first; j < first + count; j++)
        for (int i = 0; i < rule->count; i++)
            x[points++] = space->nodes[j] + hw_space_width(space, j) / 2 * (1 + rule->points[i]);
    for (int d = 0; d < 2; d++) {
        const HwStatus status = tally->exact->evaluate(tally->exact, d, 1, points, x, exact[d]);
        if (status != HW_OK)
            return status;
    }
    hw_batch_load(space, tally->u, first, c);
    hw_batch_evaluate(rule, modes, c, u[0]);
    hw_batch_differentiate(modes, c);
    hw_batch_evaluate(rule, modes, c, u[1]);

    points = 0;
    for (size_t j = 0; j < count; j++) {
        const double radius = hw_space_width(space, first + j) / 2;
        double squares = 0;
        double slopes = 0;

        for (int i = 0; i < rule->count; i++, points++) {
            const double error = exact[0][points] - u[0][i].cell[j];
            const double slope = exact[1][points] * radius - u[1][i].cell[j];
            squares += rule->weights[i] * error * error;
            slopes += rule->weights[i] * slope * slope;
            note_size(tally, error);
        }
        tally->errors->l2 += squares * radius;
        add_share(tally, first + j, slopes / radius);
    }
    return HW_OK;
}

/* A field and its slope at points of one of its cells. */
static void evaluate_both(const HwSpace *space, const double *field, size_t cell, int count,
                          const double *xi, double out[2][HW_MOST_POINTS])
{
    const int modes = space->degree + 1;
    const double *c = hw_cell_of(space, field, cell);
    double slopes[HW_MAX_DEGREE + 1];

    hw_series_differentiate(modes, c, 2 / hw_space_width(space, cell), slopes);
    hw_series_evaluate(modes, c, count, xi, out[0]);
    hw_series_evaluate(modes, slopes, count, xi, out[1]);
}

static void add_overlaps(const Tally *tally)
{
    const HwSpace *space = tally->space;
    const HwSpace *other = tally->exact->space;
    const HwRule *rule = hw_space_rule(space, MAX(space->degree, other->degree) + 2);
    HwOverlap overlap = {0};

    while (hw_overlap_next(&overlap, space, other, rule)) {
        const double radius = overlap.fraction * hw_space_width(space, overlap.cell) / 2;
        double u[2][HW_MOST_POINTS];
        double exact[2][HW_MOST_POINTS];

        evaluate_both(space, tally->u, overlap.cell, rule->count, overlap.xi, u);
        evaluate_both(other, tally->exact->field, overlap.other, rule->count, overlap.other_xi,
                      exact);
        for (int i = 0; i < rule->count; i++) {
            const double error = exact[0][i] - u[0][i];
            const double slope = exact[1][i] - u[1][i];
            tally->errors->l2 += radius * rule->weights[i] * error * error;
            add_share(tally, overlap.cell, radius * rule->weights[i] * slope * slope);
            note_size(tally, error);
        }
    }
}

static double end_value(const HwSpace *space, const double *u, size_t cell, double end)
{
    const double *c = hw_cell_of(space, u, cell);
    double value = 0;

    for (int k = space->degree; k >= 0; k--)
        value = c[k] + end * value;
    return value;
}

static HwStatus add_nodes(const Tally *tally)
{
    const HwSpace *space = tally->space;
    double exact[2][256];

    for (size_t first = 0; first < space->cells; first += G_N_ELEMENTS(exact[0])) {
        const size_t count = MIN(G_N_ELEMENTS(exact[0]), space->cells - first);

        for (int side = 0; side < 2; side++) {
            const HwStatus status = tally->exact->evaluate(tally->exact, 0, 2 * side - 1, count,
                                                           space->nodes + first, exact[side]);
            if (status != HW_OK)
                return status;
        }
        for (size_t j = first; j < first + count; j++) {
            const size_t before = hw_cell_before(space, j);
            const double left = exact[0][j - first] - end_value(space, tally->u, before, 1);
            const double right = exact[1][j - first] - end_value(space, tally->u, j, -1);
            const double half =
                (left - right) * (left - right) * hw_space_data(space)->inverse_gaps[j] / 2;

            add_share(tally, before, half);
            add_share(tally, j, half);
            note_size(tally, left);
            note_size(tally, right);
        }
    }
    return HW_OK;
}

HwStatus hw_space_errors(const HwSpace *space, const double *u, const HwSource *exact,
                         HwErrors *out, double *cells)
{
    const Tally tally = {space, u, exact, out, cells};

    *out = (HwErrors){0, 0, 0};
    for (size_t j = 0; cells && j < space->cells; j++)
        cells[j] = 0;
    HwStatus status = add_nodes(&tally);
    if (hw_overlap_applies(space, exact))
        add_overlaps(&tally);
    else
        for (size_t first = 0; status == HW_OK && first < space->cells; first += HW_BATCH)
            status = add_batch(&tally, hw_space_rule(space, space->degree + 4), first);

    *out = (HwErrors){sqrt(out->l2), sqrt(out->h1), isnan(out->l2) ? NAN : out->max};
    for (size_t j = 0; cells && j < space->cells; j++)
        cells[j] = sqrt(cells[j]);
    return status;
}
