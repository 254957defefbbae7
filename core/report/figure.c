#include "report/figure.h"

#include "report/list.h"

#include <math.h>

HwStyle hw_style_lines(size_t index)
{
    return (HwStyle){.colour = (int)index, .dash = (int)index};
}

HwStyle hw_style_points(size_t index)
{
    return (HwStyle){.colour = (int)index, .marker = (int)index + 1};
}

static HwAxis axis_new(const char *label)
{
    return (HwAxis){.label = g_strdup(label), .min = NAN, .max = NAN};
}

static void clear_axis(HwAxis *axis)
{
    g_free(axis->label);
    g_strfreev(axis->names);
}

static void free_series(void *data)
{
    HwSeries *series = data;
    g_free(series->label);
    g_free(series->x);
    g_free(series->y);
    g_free(series);
}

static void clear_map(HwMap *map)
{
    g_free(map->y);
    g_free(map->values);
    clear_axis(&map->scale);
}

static void free_panel(void *data)
{
    HwPanel *panel = data;
    g_free(panel->title);
    clear_axis(&panel->x);
    clear_axis(&panel->y);
    g_ptr_array_unref(panel->series);
    clear_map(&panel->map);
    g_free(panel);
}

HwFigure *hw_figure_new(const char *name, const char *caption, size_t columns)
{
    HwFigure *figure = g_new(HwFigure, 1);
    *figure = (HwFigure){.name = g_strdup(name),
                         .caption = g_strdup(caption),
                         .columns = MAX(columns, 1),
                         .panels = g_ptr_array_new_with_free_func(free_panel)};
    return figure;
}

void hw_figure_free(HwFigure *figure)
{
    if (!figure)
        return;
    g_free(figure->name);
    g_free(figure->caption);
    g_ptr_array_unref(figure->panels);
    g_free(figure);
}

static void free_figure(void *figure)
{
    hw_figure_free(figure);
}

GPtrArray *hw_figures_new(void)
{
    return g_ptr_array_new_with_free_func(free_figure);
}

HwPanel *hw_figure_add_panel(HwFigure *figure, const char *title, const char *x_label,
                             const char *y_label)
{
    HwPanel *panel = g_new(HwPanel, 1);
    *panel = (HwPanel){.title = g_strdup(title),
                       .x = axis_new(x_label),
                       .y = axis_new(y_label),
                       .series = g_ptr_array_new_with_free_func(free_series),
                       .map.scale = axis_new(NULL)};
    g_ptr_array_add(figure->panels, panel);
    return panel;
}

void hw_panel_add_series(HwPanel *panel, const char *label, HwStyle style, size_t count,
                         const double *x, const double *y)
{
    HwSeries *series = g_new(HwSeries, 1);
    *series = (HwSeries){.label = g_strdup(label),
                         .style = style,
                         .count = count,
                         .x = g_memdup2(x, count * sizeof *x),
                         .y = g_memdup2(y, count * sizeof *y)};
    g_ptr_array_add(panel->series, series);
}

void hw_panel_set_map(HwPanel *panel, const char *label, size_t rows, const double *y,
                      size_t columns, const double *values)
{
    clear_map(&panel->map);
    panel->map = (HwMap){.rows = columns > 0 ? rows : 0,
                         .columns = columns,
                         .y = g_memdup2(y, rows * sizeof *y),
                         .values = g_memdup2(values, rows * columns * sizeof *values),
                         .scale = axis_new(label)};
}

void hw_panel_add_level(HwPanel *panel, double y, double from_x, double to_x)
{
    hw_panel_add_series(panel, NULL, (HwStyle){.colour = HW_COLOUR_GREY, .thin = TRUE}, 2,
                        (double[]){from_x, to_x}, (double[]){y, y});
}

static int compare_numbers(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

void hw_panel_ignore_outliers(HwPanel *panel)
{
    const double reach = 1e6;
    g_autoptr(GArray) shown = g_array_new(FALSE, FALSE, sizeof(double));
    for (guint s = 0; s < panel->series->len; s++) {
        const HwSeries *series = panel->series->pdata[s];
        for (size_t i = 0; i < series->count; i++)
            if (isfinite(series->y[i]) && series->y[i] > 0)
                g_array_append_vals(shown, &series->y[i], 1);
    }
    if (shown->len == 0 || panel->series->len < 2)
        return;
    g_array_sort(shown, compare_numbers);
    double median = g_array_index(shown, double, (shown->len - 1) / 2);
    if (g_array_index(shown, double, shown->len - 1) > median * reach * 100)
        panel->y.max = median * reach;
    if (g_array_index(shown, double, 0) < median / reach / 100)
        panel->y.min = median / reach;
}

/* ---- In an archive. The names are part of the format of study.h5. */

static void put_optional(HwArchive *archive, const char *name, const char *text)
{
    if (text)
        hw_archive_put_text(archive, name, text);
}

static void save_axis(HwArchive *parent, const char *name, const HwAxis *axis)
{
    HwArchive *archive = hw_archive_put_child(parent, name, NULL);
    put_optional(archive, "label", axis->label);
    hw_archive_put_number(archive, "log", axis->log);
    hw_archive_put_number(archive, "whole", axis->whole);
    hw_archive_put_number(archive, "min", axis->min);
    hw_archive_put_number(archive, "max", axis->max);
    if (!axis->names)
        return;
    HwArchive *names = hw_archive_put_child(archive, "names", NULL);
    for (char **text = axis->names; *text; text++)
        hw_list_append_text(names, *text);
}

static void restore_axis(const HwArchive *parent, const char *name, HwAxis *axis)
{
    const HwArchive *archive = hw_archive_get_child(parent, name);
    const HwArchive *names = hw_archive_get_child(archive, "names");
    *axis = (HwAxis){.label = g_strdup(hw_archive_get_text(archive, "label")),
                     .log = hw_archive_get_number(archive, "log", 0) != 0,
                     .whole = hw_archive_get_number(archive, "whole", 0) != 0,
                     .min = hw_archive_get_number(archive, "min", NAN),
                     .max = hw_archive_get_number(archive, "max", NAN),
                     .names = names ? g_new0(char *, hw_archive_length(names) + 1) : NULL};
    for (size_t i = 0; names && hw_list_text(names, i); i++)
        axis->names[i] = g_strdup(hw_list_text(names, i));
}

static HwArchive *save_series(const HwSeries *series)
{
    HwArchive *archive = hw_archive_new();
    put_optional(archive, "label", series->label);
    hw_archive_put(archive, "x", series->count, series->x);
    hw_archive_put(archive, "y", series->count, series->y);
    const HwStyle *s = &series->style;
    const double style[] = {s->colour, s->dash, s->marker, s->shade, s->thin, s->hides};
    hw_archive_put(archive, "style", G_N_ELEMENTS(style), style);
    return archive;
}

static void restore_series(const HwArchive *archive, HwPanel *panel)
{
    size_t count = 0;
    size_t styles = 0;
    const double *x = hw_archive_get(archive, "x", &count);
    const double *y = hw_archive_get_sized(archive, "y", count);
    const double *s = hw_archive_get(archive, "style", &styles);
    if (!x || !y || !s || styles < 6)
        return;
    HwStyle style = {(int)s[0], (int)s[1], (int)s[2], s[3], s[4] != 0, s[5] != 0};
    hw_panel_add_series(panel, hw_archive_get_text(archive, "label"), style, count, x, y);
}

static HwArchive *save_panel(const HwPanel *panel)
{
    HwArchive *archive = hw_archive_new();
    put_optional(archive, "title", panel->title);
    save_axis(archive, "x", &panel->x);
    save_axis(archive, "y", &panel->y);
    HwArchive *series = hw_archive_put_child(archive, "series", NULL);
    for (guint i = 0; i < panel->series->len; i++)
        hw_list_append(series, save_series(panel->series->pdata[i]));
    if (panel->map.rows > 0) {
        hw_archive_put(archive, "rows", panel->map.rows, panel->map.y);
        hw_archive_put(archive, "values", panel->map.rows * panel->map.columns, panel->map.values);
        save_axis(archive, "scale", &panel->map.scale);
    }
    return archive;
}

static void restore_panel(const HwArchive *archive, HwFigure *figure)
{
    HwPanel *panel = hw_figure_add_panel(figure, hw_archive_get_text(archive, "title"), NULL, NULL);
    restore_axis(archive, "x", &panel->x);
    restore_axis(archive, "y", &panel->y);
    const HwArchive *series = hw_archive_get_child(archive, "series");
    for (size_t i = 0; hw_list_item(series, i); i++)
        restore_series(hw_list_item(series, i), panel);

    size_t rows = 0;
    size_t count = 0;
    const double *y = hw_archive_get(archive, "rows", &rows);
    const double *values = hw_archive_get(archive, "values", &count);
    if (y && values && rows > 0) {
        hw_panel_set_map(panel, NULL, rows, y, count / rows, values);
        restore_axis(archive, "scale", &panel->map.scale);
    }
}

HwArchive *hw_figure_save(const HwFigure *figure)
{
    HwArchive *archive = hw_archive_new();
    put_optional(archive, "name", figure->name);
    put_optional(archive, "caption", figure->caption);
    hw_archive_put_number(archive, "columns", (double)figure->columns);
    hw_archive_put_number(archive, "aspect", figure->aspect);
    HwArchive *panels = hw_archive_put_child(archive, "panels", NULL);
    for (guint i = 0; i < figure->panels->len; i++)
        hw_list_append(panels, save_panel(figure->panels->pdata[i]));
    return archive;
}

HwFigure *hw_figure_restore(const HwArchive *archive)
{
    const char *name = hw_archive_get_text(archive, "name");
    HwFigure *figure =
        hw_figure_new(name ? name : "figure", hw_archive_get_text(archive, "caption"),
                      (size_t)hw_archive_get_number(archive, "columns", 1));
    figure->aspect = hw_archive_get_number(archive, "aspect", 0);
    const HwArchive *panels = hw_archive_get_child(archive, "panels");
    for (size_t i = 0; hw_list_item(panels, i); i++)
        restore_panel(hw_list_item(panels, i), figure);
    return figure;
}
