/* The figures of a run over x. They come from the discrete solution itself, not from its samples,
 * so that a narrow pulse keeps its height. */
#include "report/pictures.h"

#include <math.h>

enum {
    PROFILES = 3,
    WATERFALL_CURVES = 41,
    MAP_ROWS = 500,
    MAP_COLUMNS = 1000,
    CURVE_POINTS = 1500
};

/* The index-th of `count` outputs that are spread from the first to the last. */
static size_t spread(const HwAlbum *album, size_t index, size_t count)
{
    return count < 2 ? 0 : (index * (album->count - 1) + (count - 1) / 2) / (count - 1);
}

/* The same at equal distances where the outputs allow it, for at most `most` of them. */
static size_t even_count(const HwAlbum *album, size_t most)
{
    size_t gaps = album->count - 1;
    for (size_t parts = most - 1; parts > most / 2 && gaps >= most; parts--)
        if (gaps % parts == 0)
            return parts + 1;
    return MIN(album->count, most);
}

static HwPanel *add_panel_over_x(const HwAlbum *album, HwFigure *figure, const char *y_label)
{
    HwPanel *panel = hw_figure_add_panel(figure, NULL, "x", y_label);
    panel->x.min = hw_results_summary(album->results)->left;
    panel->x.max = hw_results_summary(album->results)->right;
    return panel;
}

static HwPanel *add_figure(const HwAlbum *album, const char *name, const char *caption,
                           const char *y_label, double aspect)
{
    HwFigure *figure = hw_figure_new(name, caption, 1);
    figure->aspect = aspect;
    g_ptr_array_add(album->figures, figure);
    return add_panel_over_x(album, figure, y_label);
}

/* ---- Curves */

typedef struct Curve {
    size_t count;
    double *x, *u;
} Curve;

static void clear_curve(Curve *curve)
{
    g_free(curve->x);
    g_free(curve->u);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Curve, clear_curve)

/* Each cell from end to end, so that jumps show. */
static gboolean read_curve(const HwAlbum *album, size_t output, Curve *curve, GError **error)
{
    g_autoptr(HwSpace) space = NULL;
    g_autofree double *field = hw_results_field(album->results, output, &space, error);
    if (!field)
        return FALSE;

    size_t size = (size_t)space->degree + 1;
    size_t points = size == 2 ? 2 : MAX(CURVE_POINTS / space->cells, size + 1);
    curve->count = points * space->cells;
    curve->x = g_new(double, curve->count);
    curve->u = g_new0(double, curve->count);
    for (size_t p = 0; p < points; p++) {
        double legendre[HW_MAX_DEGREE + 1];
        double share = (double)p / (double)(points - 1);
        hw_legendre(space->degree, 0, 2 * share - 1, legendre);
        for (size_t j = 0; j < space->cells; j++) {
            curve->x[j * points + p] = space->nodes[j] + share * hw_space_width(space, j);
            for (size_t k = 0; k < size; k++)
                curve->u[j * points + p] += legendre[k] * field[j * size + k];
        }
    }
    return TRUE;
}

static double mean_of(const Curve *curve)
{
    double sum = 0;
    for (size_t i = 1; i < curve->count; i++)
        sum += (curve->x[i] - curve->x[i - 1]) * (curve->u[i] + curve->u[i - 1]) / 2;
    return sum / (curve->x[curve->count - 1] - curve->x[0]);
}

/* u in the middle of each column, or, where it has a crest or a trough in the column, the value
 * that lies farthest from the mean. */
static gboolean read_row(const HwAlbum *album, size_t output, double *row, GError **error)
{
    g_auto(Curve) curve = {0};
    if (!read_curve(album, output, &curve, error))
        return FALSE;
    const double *x = curve.x;
    const double *u = curve.u;
    double width = (x[curve.count - 1] - x[0]) / MAP_COLUMNS;
    double mean = mean_of(&curve);

    for (size_t c = 0, i = 1; c < MAP_COLUMNS; c++) {
        double middle = x[0] + width * ((double)c + 0.5);
        while (i + 1 < curve.count && x[i] <= middle)
            i++;
        row[c] = u[i - 1] + (middle - x[i - 1]) / (x[i] - x[i - 1]) * (u[i] - u[i - 1]);
    }
    for (size_t i = 2; i + 2 < curve.count; i++) {
        size_t c = (size_t)MIN((x[i] - x[0]) / width, MAP_COLUMNS - 1);
        double height = fabs(u[i] - mean);
        /* A node has two points, so the neighbours are two away. */
        if (height >= fabs(u[i - 2] - mean) && height >= fabs(u[i + 2] - mean) &&
            height > fabs(row[c] - mean))
            row[c] = u[i];
    }
    return TRUE;
}

gboolean hw_picture_profiles(const HwAlbum *album, const GArray *times, GError **error)
{
    HwPanel *panel = add_figure(album, "profiles", "The solution at a few times.", "u", 0);
    size_t count = times ? times->len : MIN(PROFILES, album->count);

    for (size_t i = 0; i < count; i++) {
        size_t output = spread(album, i, count);
        g_auto(Curve) curve = {0};
        if ((times && !hw_results_nearest(album->results, g_array_index(times, double, i), &output,
                                          error)) ||
            !read_curve(album, output, &curve, error))
            return FALSE;
        /* The last is the solid line. */
        HwStyle style = hw_style_lines(count - 1 - i);
        g_autofree char *label = g_strdup_printf("t = %.6g", album->t[output]);
        hw_panel_add_series(panel, label, style, curve.count, curve.x, curve.u);
    }
    return TRUE;
}

/* Lifts each curve of the panel to its time, and scales them all alike. */
static void stack(HwPanel *panel, const double *times, double duration)
{
    double min = INFINITY;
    double max = -INFINITY;
    for (guint s = 0; s < panel->series->len; s++) {
        const HwSeries *series = panel->series->pdata[s];
        for (size_t i = 0; i < series->count; i++) {
            min = MIN(min, series->y[i]);
            max = MAX(max, series->y[i]);
        }
    }
    double base = min < 0 && max > 0 ? 0 : (fabs(min) < fabs(max) ? min : max);
    double range = max - min;
    double gain =
        range > 1e-9 * fabs(base) ? MAX(0.2, 1.0 / panel->series->len) * duration / range : 0;
    for (guint s = 0; s < panel->series->len; s++) {
        HwSeries *series = panel->series->pdata[s];
        for (size_t i = 0; i < series->count; i++)
            series->y[i] = times[s] + gain * (series->y[i] - base);
    }
}

gboolean hw_picture_waterfall(const HwAlbum *album, GError **error)
{
    HwPanel *panel =
        add_figure(album, "waterfall",
                   "The solution at successive times, each drawn about the line of its "
                   "own time and all to one scale.",
                   "t", 0.7);
    size_t count = even_count(album, WATERFALL_CURVES);
    double times[WATERFALL_CURVES];
    double x[MAP_COLUMNS];
    double u[MAP_COLUMNS];

    for (size_t c = 0; c < MAP_COLUMNS; c++)
        x[c] = panel->x.min + (panel->x.max - panel->x.min) * ((double)c + 0.5) / MAP_COLUMNS;
    /* From the back to the front. */
    for (size_t i = 0; i < count; i++) {
        size_t output = spread(album, count - 1 - i, count);
        times[i] = album->t[output];
        if (!read_row(album, output, u, error))
            return FALSE;
        hw_panel_add_series(panel, NULL, (HwStyle){.thin = TRUE, .hides = TRUE}, MAP_COLUMNS, x, u);
    }
    stack(panel, times, album->t[album->count - 1] - album->t[0]);
    return TRUE;
}

/* ---- Maps */

typedef gboolean RowReader(const HwAlbum *album, size_t output, double *row, GError **error);

static gboolean fill_map(const HwAlbum *album, HwPanel *panel, const char *label, RowReader *reader,
                         GError **error)
{
    size_t rows = MIN(album->count, MAP_ROWS);
    g_autofree double *times = g_new(double, rows);
    g_autofree double *values = g_new(double, (rows * MAP_COLUMNS));

    for (size_t i = 0; i < rows; i++) {
        size_t output = spread(album, i, rows);
        times[i] = album->t[output];
        if (!reader(album, output, values + i * MAP_COLUMNS, error))
            return FALSE;
    }
    hw_panel_set_map(panel, label, rows, times, MAP_COLUMNS, values);
    return TRUE;
}

gboolean hw_picture_spacetime(const HwAlbum *album, GError **error)
{
    HwPanel *panel = add_figure(album, "spacetime", "The solution over space and time.", "t", 0.62);
    return fill_map(album, panel, "u", read_row, error);
}

/* The width of the narrowest cell that meets each column. */
static gboolean read_widths(const HwAlbum *album, size_t output, double *row, GError **error)
{
    size_t cells = 0;
    g_autofree double *nodes = hw_results_nodes(album->results, output, &cells, error);
    if (!nodes)
        return FALSE;

    for (size_t c = 0, j = 0; c < MAP_COLUMNS; c++) {
        double edge = nodes[0] + (nodes[cells] - nodes[0]) * (double)(c + 1) / MAP_COLUMNS;
        row[c] = nodes[j + 1] - nodes[j];
        for (; j + 1 < cells && nodes[j + 1] < edge; j++)
            row[c] = MIN(row[c], nodes[j + 2] - nodes[j + 1]);
    }
    return TRUE;
}

static gboolean is_constant(const double *values, size_t count)
{
    for (size_t i = 1; i < count; i++)
        if (fabs(values[i] - values[0]) > 1e-6 * values[0])
            return FALSE;
    return TRUE;
}

gboolean hw_picture_mesh(const HwAlbum *album, GError **error)
{
    double widths[MAP_COLUMNS];
    g_autofree double *cells = hw_results_series(album->results, "cells", error);
    if (!cells || !read_widths(album, album->count - 1, widths, error))
        return FALSE;
    if (is_constant(cells, album->count) && is_constant(widths, MAP_COLUMNS))
        return TRUE;

    HwFigure *figure =
        hw_figure_new("mesh", "The width of the cells over space and time, and their number.", 1);
    figure->aspect = 0.42;
    g_ptr_array_add(album->figures, figure);
    HwPanel *map = add_panel_over_x(album, figure, "t");
    if (!fill_map(album, map, "cell width", read_widths, error))
        return FALSE;
    map->map.scale.log = TRUE;

    HwPanel *count = hw_figure_add_panel(figure, NULL, "t", "cells");
    count->y.whole = TRUE;
    count->y.min = 0;
    hw_panel_add_series(count, NULL, (HwStyle){0}, album->count, album->t, cells);
    return TRUE;
}
