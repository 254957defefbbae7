/* A field away from its own quadrature: at any points, and over the cells of another mesh. */
#include "space/private.h"

#include <float.h>
#include <math.h>

/* x in the cell's own coordinate, exact at both ends. */
static double local(const HwSpace *space, size_t cell, double x)
{
    return ((x - space->nodes[cell]) - (space->nodes[cell + 1] - x)) / hw_space_width(space, cell);
}

/* A point this near to a node is meant to be that node. */
static double node_tolerance(const HwSpace *space)
{
    return 4 * DBL_EPSILON * MAX(fabs(space->nodes[0]), fabs(space->nodes[space->cells]));
}

/* The cell with nodes[cell] <= x < nodes[cell + 1], or the nearest. Tries `hint` first. */
static size_t find_cell(const HwSpace *space, double x, size_t hint)
{
    size_t low = 0;
    size_t high = space->cells;

    if (space->nodes[hint] <= x) {
        low = hint;
        if (hint + 2 < high && x < space->nodes[hint + 2])
            high = hint + 2;
    }
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        if (space->nodes[middle] <= x)
            low = middle;
        else
            high = middle;
    }
    return low;
}

static double value_in_cell(const HwSpace *space, const double *field, size_t cell, int derivative,
                            double xi)
{
    const int modes = space->degree + 1;
    const double *c = hw_cell_of(space, field, cell);
    double slopes[HW_MAX_DEGREE + 1];
    double value = 0;

    for (int d = 0; d < derivative; d++, c = slopes)
        hw_series_differentiate(modes, c, 2 / hw_space_width(space, cell), slopes);
    hw_series_evaluate(modes, c, 1, &xi, &value);
    return value;
}

/* Side 0 gives the mean of both limits. `cell` is a hint, and is updated. */
static double value_at(const HwSpace *space, const double *field, int derivative, int side,
                       double x, size_t *cell)
{
    const double left = space->nodes[0];
    const double length = space->nodes[space->cells] - left;

    if (x < left || x > space->nodes[space->cells])
        x -= length * floor((x - left) / length);
    const size_t j = *cell = find_cell(space, x, *cell);
    const double behind = x - space->nodes[j];
    const double ahead = space->nodes[j + 1] - x;
    if (!(MIN(behind, ahead) <= node_tolerance(space)))
        return value_in_cell(space, field, j, derivative, local(space, j, x));

    const size_t node = behind <= ahead ? j : hw_cell_after(space, j);
    const double before =
        side <= 0 ? value_in_cell(space, field, hw_cell_before(space, node), derivative, 1) : 0;
    const double after = side >= 0 ? value_in_cell(space, field, node, derivative, -1) : 0;
    return side ? before + after : (before + after) / 2;
}

void hw_space_sample(const HwSpace *space, const double *u, size_t count, double *out)
{
    const double left = space->nodes[0];
    const double length = space->nodes[space->cells] - left;
    const double tolerance = node_tolerance(space);
    size_t cell = 0;

    /* The points inside one cell are taken together, and one at a node alone. */
    for (size_t i = 0; i < count;) {
        double x = left + length * (double)i / (double)count;
        double xi[HW_MOST_POINTS];
        int inside = 0;
        cell = find_cell(space, x, cell);
        while (inside < HW_MOST_POINTS && i + (size_t)inside < count &&
               MIN(x - space->nodes[cell], space->nodes[cell + 1] - x) > tolerance) {
            xi[inside++] = local(space, cell, x);
            x = left + length * (double)(i + (size_t)inside) / (double)count;
        }
        if (inside > 0)
            hw_series_evaluate(space->degree + 1, hw_cell_of(space, u, cell), inside, xi, out + i);
        else
            out[i] = value_at(space, u, 0, 0, x, &cell);
        i += (size_t)MAX(inside, 1);
    }
}

static HwStatus evaluate_field(const HwSource *source, int derivative, int side, size_t count,
                               const double *x, double *out)
{
    size_t cell = 0;

    for (size_t i = 0; i < count; i++)
        out[i] = value_at(source->space, source->field, derivative, side < 0 ? -1 : 1, x[i], &cell);
    return HW_OK;
}

HwSource hw_field_source(const HwSpace *space, const double *field)
{
    return (HwSource){
        .size = sizeof(HwSource), .evaluate = evaluate_field, .space = space, .field = field};
}

gboolean hw_overlap_applies(const HwSpace *space, const HwSource *source)
{
    const HwSpace *other = source->space;

    return other && source->field && other->nodes[0] == space->nodes[0] &&
           other->nodes[other->cells] == space->nodes[space->cells];
}

static void place_points(const HwSpace *space, size_t cell, double left, double right,
                         const HwRule *rule, double *xi)
{
    const double centre = (local(space, cell, left) + local(space, cell, right)) / 2;
    const double radius = (right - left) / hw_space_width(space, cell);

    for (int i = 0; i < rule->count; i++)
        xi[i] = centre + radius * rule->points[i];
}

gboolean hw_overlap_next(HwOverlap *overlap, const HwSpace *space, const HwSpace *other,
                         const HwRule *rule)
{
    if (overlap->begun) {
        const double end = space->nodes[overlap->cell + 1];
        const double other_end = other->nodes[overlap->other + 1];
        overlap->cell += end <= other_end;
        overlap->other += other_end <= end;
    }
    overlap->begun = TRUE;
    if (overlap->cell == space->cells)
        return FALSE;

    const double *ours = space->nodes + overlap->cell;
    const double *theirs = other->nodes + overlap->other;
    const double left = MAX(ours[0], theirs[0]);
    const double right = MIN(ours[1], theirs[1]);
    overlap->whole = ours[0] == theirs[0] && ours[1] == theirs[1];
    overlap->fraction = (right - left) / (ours[1] - ours[0]);
    place_points(space, overlap->cell, left, right, rule, overlap->xi);
    place_points(other, overlap->other, left, right, rule, overlap->other_xi);
    return TRUE;
}
