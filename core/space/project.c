/* The L2 projection: exact for a field, and by adaptive quadrature for any other function. */
#include "space/private.h"

#include <math.h>
#include <string.h>

#define SPARE_POINTS 8    /* beyond the degree */
#define FEWEST_PIECES 256 /* over the domain, so that a coarse mesh misses no narrow pulse */
#define SCALE_SAMPLES 1024
#define MOST_HALVINGS 52

/* Relative to the function's size. A piece is done once the polynomial through its points matches
 * the function to `smooth`, for the quadrature's own error is then far smaller; or once it is so
 * short that its error is `lost` in the cell's mean. */
static const double smooth = 1e-10;
static const double lost = 1e-16;

static void project_field(const HwSpace *space, const HwSpace *from, const double *w, double *out)
{
    const int modes = space->degree + 1;
    const HwRule *rule = hw_space_rule(space, (space->degree + from->degree) / 2 + 1);
    HwOverlap overlap = {0};
    size_t cell = space->cells;
    double level = 0; /* taken out of the quadrature, so that constants come through exactly */

    memset(out, 0, hw_space_unknowns(space) * sizeof(double));
    while (hw_overlap_next(&overlap, space, from, rule)) {
        double *c = out + overlap.cell * (size_t)modes;
        double series[HW_MAX_DEGREE + 1];
        double values[HW_MOST_POINTS];

        memcpy(series, hw_cell_of(from, w, overlap.other),
               (size_t)(from->degree + 1) * sizeof(double));
        if (overlap.whole) {
            memcpy(c, series, (size_t)MIN(modes, from->degree + 1) * sizeof(double));
            continue;
        }
        if (overlap.cell != cell)
            c[0] = level = series[0];
        cell = overlap.cell;
        series[0] -= level;
        hw_series_evaluate(from->degree + 1, series, rule->count, overlap.other_xi, values);
        for (int i = 0; i < rule->count; i++)
            values[i] *= overlap.fraction * rule->weights[i];
        hw_series_accumulate(modes, rule->count, overlap.xi, values, c);
    }
}

typedef struct Quadrature {
    const HwSpace *space;
    const HwSource *source;
    const HwRule *rule;
    double to_left_end[HW_MOST_POINTS]; /* extrapolates from the points to -1 */
    double scale;                       /* the largest |u| seen */
    size_t most_pieces;                 /* of one length in one cell: it bounds the work on noise */
    GArray *pieces, *halves;            /* their centres, in the cell's coordinate */
} Quadrature;

static void find_extrapolation(Quadrature *quadrature)
{
    const double *points = quadrature->rule->points;

    for (int i = 0; i < quadrature->rule->count; i++) {
        quadrature->to_left_end[i] = 1;
        for (int l = 0; l < quadrature->rule->count; l++)
            if (l != i)
                quadrature->to_left_end[i] *= (-1 - points[l]) / (points[i] - points[l]);
    }
}

static HwStatus find_scale(Quadrature *quadrature)
{
    const HwSpace *space = quadrature->space;
    const double spacing = (space->nodes[space->cells] - space->nodes[0]) / SCALE_SAMPLES;
    double x[SCALE_SAMPLES];
    double u[SCALE_SAMPLES];

    for (int i = 0; i < SCALE_SAMPLES; i++)
        x[i] = space->nodes[0] + (i + 1 / G_PI) * spacing;
    const HwStatus status =
        quadrature->source->evaluate(quadrature->source, 0, 1, SCALE_SAMPLES, x, u);
    for (int i = 0; status == HW_OK && i < SCALE_SAMPLES; i++)
        quadrature->scale = fmax(quadrature->scale, fabs(u[i]));
    return status;
}

/* Fills xi and values at the piece's points. `mismatch` tells how far their polynomial misses the
 * function at the two ends, where a kink or a jump anywhere in the piece shows. */
static HwStatus sample_piece(Quadrature *quadrature, size_t cell, double centre, double radius,
                             double *xi, double *values, double *mismatch)
{
    const HwSource *source = quadrature->source;
    const double *nodes = quadrature->space->nodes + cell;
    const int count = quadrature->rule->count;
    double x[HW_MOST_POINTS];

    for (int i = 0; i < count; i++)
        xi[i] = centre + radius * quadrature->rule->points[i];
    xi[count] = centre - radius;
    xi[count + 1] = centre + radius;
    for (int i = 0; i < count + 2; i++)
        x[i] = nodes[xi[i] > 0] + (nodes[1] - nodes[0]) / 2 * (xi[i] > 0 ? xi[i] - 1 : xi[i] + 1);

    HwStatus status = source->evaluate(source, 0, 1, (size_t)count + 1, x, values);
    if (status == HW_OK)
        status = source->evaluate(source, 0, -1, 1, x + count + 1, values + count + 1);
    if (status != HW_OK)
        return status;
    double left = values[count];
    double right = values[count + 1];
    for (int i = 0; i < count; i++) {
        left -= quadrature->to_left_end[i] * values[i];
        right -= quadrature->to_left_end[i] * values[count - 1 - i];
        quadrature->scale = MAX(fabs(values[i]), quadrature->scale);
    }
    *mismatch = fmax(fabs(left), fabs(right));
    return HW_OK;
}

static void add_piece(const Quadrature *quadrature, double radius, const double *xi, double *values,
                      double *c)
{
    const HwRule *rule = quadrature->rule;

    for (int i = 0; i < rule->count; i++)
        values[i] *= radius * rule->weights[i];
    hw_series_accumulate(quadrature->space->degree + 1, rule->count, xi, values, c);
}

/* Lists the first pieces of a cell, and returns their radius. */
static double cut_cell(Quadrature *quadrature, size_t cell)
{
    const HwSpace *space = quadrature->space;
    const double longest = (space->nodes[space->cells] - space->nodes[0]) / FEWEST_PIECES;
    int count = 1;

    while (hw_space_width(space, cell) > 1.5 * count * longest)
        count *= 2;
    g_array_set_size(quadrature->pieces, (guint)count);
    for (int i = 0; i < count; i++)
        g_array_index(quadrature->pieces, double, i) = (2.0 * i + 1) / count - 1;
    return 1.0 / count;
}

static HwStatus project_cell(Quadrature *quadrature, size_t cell, double *c)
{
    double radius = cut_cell(quadrature, cell);
    double level = NAN; /* as in project_field */

    for (int depth = 0; quadrature->pieces->len > 0; depth++) {
        GArray *pieces = quadrature->pieces;
        const gboolean last = depth == MOST_HALVINGS || pieces->len > quadrature->most_pieces;

        for (guint p = 0; p < pieces->len; p++) {
            const double centre = g_array_index(pieces, double, p);
            const double halves[2] = {centre - radius / 2, centre + radius / 2};
            double xi[HW_MOST_POINTS];
            double values[HW_MOST_POINTS];
            double mismatch = 0;
            const HwStatus status =
                sample_piece(quadrature, cell, centre, radius, xi, values, &mismatch);

            if (status != HW_OK)
                return status;
            if (!last && mismatch > quadrature->scale * MAX(smooth, lost / radius)) {
                g_array_append_vals(quadrature->halves, halves, 2);
                continue;
            }
            if (isnan(level))
                c[0] += level = values[quadrature->rule->count / 2];
            for (int i = 0; i < quadrature->rule->count; i++)
                values[i] -= level;
            add_piece(quadrature, radius, xi, values, c);
        }
        quadrature->pieces = quadrature->halves;
        quadrature->halves = g_array_set_size(pieces, 0);
        radius /= 2;
    }
    return HW_OK;
}

static HwStatus project_function(const HwSpace *space, const HwSource *source, double *out)
{
    Quadrature quadrature = {.space = space,
                             .source = source,
                             .rule = hw_space_rule(space, space->degree + SPARE_POINTS),
                             .most_pieces = 16 + 32768 / space->cells,
                             .pieces = g_array_new(FALSE, FALSE, sizeof(double)),
                             .halves = g_array_new(FALSE, FALSE, sizeof(double))};
    HwStatus status = find_scale(&quadrature);

    find_extrapolation(&quadrature);
    memset(out, 0, hw_space_unknowns(space) * sizeof(double));
    for (size_t j = 0; status == HW_OK && j < space->cells; j++)
        status = project_cell(&quadrature, j, out + j * (size_t)(space->degree + 1));
    g_array_unref(quadrature.pieces);
    g_array_unref(quadrature.halves);
    return status;
}

HwStatus hw_space_project(const HwSpace *space, const HwSource *source, double *out)
{
    if (hw_overlap_applies(space, source)) {
        project_field(space, source->space, source->field, out);
        return HW_OK;
    }
    if (source->evaluate)
        return project_function(space, source, out);
    const HwSource field = hw_field_source(source->space, source->field);
    return project_function(space, &field, out);
}
