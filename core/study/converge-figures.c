/* The pictures of a convergence study: the end of all runs in one, and then over time, for each
 * degree, the two errors and each estimator beside the error. */
#include "study/converge.h"

#include <math.h>

typedef double Quantity(const HwLadder *ladder, int level, int measure, gssize time);

static const char *norm_label(const HwLadder *ladder, int norm)
{
    if (ladder->baseline->has_exact)
        return norm == HW_MEASURE_L2 ? "L² error" : "H¹ error";
    return norm == HW_MEASURE_L2 ? "L² change" : "H¹ change";
}

/* The cells of a level, or its steps if only they are refined. */
static double effort(const HwLadder *ladder, int level)
{
    const HwBaseline *baseline = ladder->baseline;

    return (ladder->refine == HW_REFINE_TIME ? baseline->settings.end : baseline->length) /
           hw_ladder_size(ladder, level);
}

static const char *effort_label(const HwLadder *ladder)
{
    return ladder->refine == HW_REFINE_TIME ? "steps" : "cells";
}

/* ---- At the end */

static void add_by_level(HwPanel *panel, const char *label, HwStyle style, const HwLadder *ladder,
                         Quantity *quantity, int measure)
{
    double x[HW_MOST_LEVELS], y[HW_MOST_LEVELS];

    for (int level = 0; level < ladder->levels; level++) {
        x[level] = effort(ladder, level);
        y[level] = quantity(ladder, level, measure, -1);
    }
    hw_panel_add_series(panel, label, style, (size_t)ladder->levels, x, y);
}

static HwPanel *add_log_panel(HwFigure *figure, const char *title, const HwLadder *ladder,
                              const char *y_label)
{
    HwPanel *panel = hw_figure_add_panel(figure, title, effort_label(ladder), y_label);

    panel->x.log = panel->y.log = TRUE;
    return panel;
}

static HwFigure *draw_errors(const GPtrArray *ladders)
{
    HwFigure *figure = hw_figure_new(
        "convergence", "The errors at the end, with the order of the last two levels.", 2);

    for (int norm = HW_MEASURE_L2; norm <= HW_MEASURE_H1; norm++) {
        HwPanel *panel =
            add_log_panel(figure, NULL, ladders->pdata[0], norm_label(ladders->pdata[0], norm));

        for (guint i = 0; i < ladders->len; i++) {
            const HwLadder *ladder = ladders->pdata[i];
            const double l2 = hw_ladder_order(ladder, ladder->levels - 1, HW_MEASURE_L2, -1);
            const double h1 = hw_ladder_order(ladder, ladder->levels - 1, HW_MEASURE_H1, -1);
            g_autoptr(GString) label = g_string_new(NULL);

            g_string_printf(label, "degree %d", ladder->baseline->settings.degree);
            if (!isnan(l2 + h1))
                g_string_append_printf(label, ": orders %.2f and %.2f", l2, h1);
            add_by_level(panel, label->str, hw_style_points(i), ladder, hw_ladder_value, norm);
        }
    }
    return figure;
}

static void add_estimates(HwFigure *figure, const HwLadder *ladder, const HwCourse *course)
{
    g_autofree char *title = g_strdup_printf("degree %d", ladder->baseline->settings.degree);
    HwPanel *values = add_log_panel(figure, title, ladder, "estimate");
    HwPanel *ratios = add_log_panel(figure, title, ladder, "effectivity");

    if (ladder->baseline->has_exact)
        add_by_level(values, "H¹ error", (HwStyle){.colour = HW_COLOUR_BLACK}, ladder,
                     hw_ladder_value, HW_MEASURE_H1);
    for (size_t k = 0; k < course->track_count; k++) {
        const char *label = course->tracks[k].label;

        add_by_level(values, label, hw_style_points(k), ladder, hw_ladder_value, (int)k);
        add_by_level(ratios, label, hw_style_points(k), ladder, hw_ladder_effectivity, (int)k);
    }
    hw_panel_ignore_outliers(values);
    hw_panel_ignore_outliers(ratios);
}

/* ---- Over time */

/* One line for each level. */
static HwPanel *add_by_time(HwFigure *figure, const char *y_label, const HwLadder *ladder,
                            Quantity *quantity, int measure)
{
    const HwCourse *course = hw_ladder_course(ladder);
    HwPanel *panel = hw_figure_add_panel(figure, NULL, "t", y_label);
    g_autofree double *y = g_new(double, course->count);

    panel->y.log = quantity != hw_ladder_order;
    panel->x.min = 0;
    panel->x.max = course->t[course->count - 1];
    for (int level = 0; level < ladder->levels; level++) {
        g_autofree char *label =
            g_strdup_printf("%.0f %s", effort(ladder, level), effort_label(ladder));

        for (size_t i = 0; i < course->count; i++)
            y[i] = quantity(ladder, level, measure, (gssize)i);
        /* The first state has no error in time, and no step to take a mean over. */
        if (course->count > 2)
            y[0] = NAN;
        if (ladder->rungs[level]->course)
            hw_panel_add_series(panel, label, hw_style_lines((size_t)level), course->count,
                                course->t, y);
    }
    return panel;
}

/* The axis of the orders starts from whole numbers, so that a flat line looks flat. */
static void add_pair(HwFigure *figure, const char *name, const HwLadder *ladder, int measure)
{
    g_autofree char *y_label = g_strconcat("EOC: ", name, NULL);
    double low = INFINITY, high = -INFINITY;

    add_by_time(figure, name, ladder, hw_ladder_value, measure);
    HwPanel *panel = add_by_time(figure, y_label, ladder, hw_ladder_order, measure);
    for (guint s = 0; s < panel->series->len; s++) {
        const HwSeries *series = panel->series->pdata[s];
        for (size_t i = 0; i < series->count; i++) {
            low = fmin(low, series->y[i]);
            high = fmax(high, series->y[i]);
        }
    }
    if (low <= high) {
        panel->y.min = floor(low - 0.2);
        panel->y.max = ceil(high + 0.2);
    }
}

static void draw_over_time(const HwLadder *ladder, const HwCourse *course, GPtrArray *figures)
{
    const int degree = ladder->baseline->settings.degree;
    const char *h1 = norm_label(ladder, HW_MEASURE_H1);
    g_autofree char *name = g_strdup_printf("degree-%d", degree);
    g_autofree char *caption = g_strdup_printf("Degree %d: errors and orders over time.", degree);
    HwFigure *errors = hw_figure_new(name, caption, 2);

    add_pair(errors, norm_label(ladder, HW_MEASURE_L2), ladder, HW_MEASURE_L2);
    add_pair(errors, h1, ladder, HW_MEASURE_H1);
    g_ptr_array_add(figures, errors);
    for (int k = 0; k < (int)course->track_count; k++) {
        const char *label = course->tracks[k].label;
        g_autofree char *own_name = g_strdup_printf("%s-%s", name, label);
        g_autofree char *own_caption = g_strdup_printf(
            "Degree %d: the error, the estimate %s, their orders and their ratio.", degree, label);
        HwFigure *figure = hw_figure_new(own_name, own_caption, 2);

        add_pair(figure, h1, ladder, HW_MEASURE_H1);
        add_pair(figure, label, ladder, k);
        add_by_time(figure, "effectivity", ladder, hw_ladder_effectivity, k);
        g_ptr_array_add(figures, figure);
    }
}

void hw_ladders_draw(const GPtrArray *ladders, GPtrArray *figures)
{
    g_autoptr(GPtrArray) known = g_ptr_array_new();

    for (guint i = 0; i < ladders->len; i++)
        if (hw_ladder_course(ladders->pdata[i]))
            g_ptr_array_add(known, ladders->pdata[i]);
    if (known->len == 0)
        return;
    g_ptr_array_add(figures, draw_errors(known));
    if (hw_ladder_course(known->pdata[0])->track_count > 0) {
        HwFigure *figure = hw_figure_new("estimates", "The estimates at the end.", 2);
        for (guint i = 0; i < known->len; i++)
            add_estimates(figure, known->pdata[i], hw_ladder_course(known->pdata[i]));
        g_ptr_array_add(figures, figure);
    }
    for (guint i = 0; i < known->len; i++)
        draw_over_time(known->pdata[i], hw_ladder_course(known->pdata[i]), figures);
}
