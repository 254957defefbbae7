/* The figures of a run's series over time. Those over x are in fields.c. */
#include "report/pictures.h"

#include <math.h>
#include <string.h>

static gboolean add_drift(const HwAlbum *album, HwFigure *figure, const char *name, GError **error)
{
    g_autofree double *values = hw_results_series(album->results, name, error);
    if (!values)
        return FALSE;
    double initial = values[0];
    for (size_t i = 0; i < album->count; i++)
        values[i] -= initial;

    g_autofree char *title =
        g_strdup_printf("%s, at first %s%.6g", name, initial < 0 ? "−" : "", fabs(initial));
    HwPanel *panel = hw_figure_add_panel(figure, title, "t", "change");
    HwStyle style = {.colour = (int)figure->panels->len - 1, .thin = album->count > 300};
    hw_panel_add_series(panel, NULL, style, album->count, album->t, values);
    return TRUE;
}

static gboolean picture_invariants(const HwAlbum *album, GError **error)
{
    HwFigure *figure = hw_figure_new(
        "invariants",
        "How far each invariant has drifted from its first value. The scheme keeps the mass, and "
        "with an integrator that does so the energy, to round-off. It does not keep the momentum, "
        "whose drift therefore shows how well the solution is resolved.",
        1);
    g_ptr_array_add(album->figures, figure);
    figure->aspect = 0.21;
    return add_drift(album, figure, "mass", error) && add_drift(album, figure, "energy", error) &&
           add_drift(album, figure, "momentum", error);
}

/* `divisor` may be NULL. */
static gboolean add_series(const HwAlbum *album, HwPanel *panel, const char *name,
                           const char *label, HwStyle style, const double *divisor, GError **error)
{
    g_autofree double *values = hw_results_series(album->results, name, error);
    if (!values)
        return FALSE;
    for (size_t i = 0; divisor && i < album->count; i++)
        values[i] /= divisor[i];
    hw_panel_add_series(panel, label, style, album->count, album->t, values);
    return TRUE;
}

static HwPanel *add_log_panel(HwFigure *figure, const char *title, const char *label)
{
    HwPanel *panel = hw_figure_add_panel(figure, title, "t", label);
    panel->y.log = TRUE;
    return panel;
}

static gboolean add_estimates(const HwAlbum *album, HwPanel *panel, const double *divisor,
                              GError **error)
{
    const HwSummary *summary = hw_results_summary(album->results);
    for (size_t i = 0; i < summary->estimate_count; i++) {
        const char *label = summary->estimates[i].label;
        g_autofree char *name = g_strconcat("estimate_", label, NULL);
        if (!add_series(album, panel, name, label, hw_style_points(i), divisor, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean picture_errors(const HwAlbum *album, GError **error)
{
    gboolean exact = hw_results_has(album->results, "error_h1");
    gboolean estimated = hw_results_summary(album->results)->estimate_count > 0;
    if (!exact && !estimated)
        return TRUE;

    const char *caption = "The error against the exact solution.";
    if (estimated)
        caption = exact ? "The error, the estimates of its H¹ norm, and their effectivity: the "
                          "estimate over the H¹ error."
                        : "The estimates of the error. No exact solution is given.";
    HwFigure *figure = hw_figure_new("errors", caption, exact && estimated ? 2 : 1);
    g_ptr_array_add(album->figures, figure);

    HwPanel *panel = add_log_panel(figure, NULL, exact ? "error" : "estimate of the H¹ error");
    if (!add_estimates(album, panel, NULL, error) ||
        (exact && (!add_series(album, panel, "error_h1", "H¹ error",
                               (HwStyle){.colour = estimated ? HW_COLOUR_BLACK : 0}, NULL, error) ||
                   !add_series(album, panel, "error_l2", "L² error",
                               (HwStyle){.colour = estimated ? HW_COLOUR_GREY : 1, .dash = 1}, NULL,
                               error))))
        return FALSE;
    hw_panel_ignore_outliers(panel);
    if (!exact || !estimated)
        return TRUE;

    g_autofree double *truth = hw_results_series(album->results, "error_h1", error);
    panel = add_log_panel(figure, NULL, "effectivity");
    hw_panel_add_level(panel, 1, album->t[0], album->t[album->count - 1]);
    if (!truth || !add_estimates(album, panel, truth, error))
        return FALSE;
    hw_panel_ignore_outliers(panel);
    return TRUE;
}

/* `parts` has the names of the parts drawn so far: one legend serves all the panels. */
static gboolean add_parts(const HwAlbum *album, HwFigure *figure, const char *label,
                          GPtrArray *parts, GError **error)
{
    g_autofree char *prefix = g_strconcat("parts/", label, ".", NULL);
    HwPanel *panel = NULL;

    for (const char *const *name = hw_results_names(album->results); *name; name++) {
        /* A label may have a dot in it, and a part may not. */
        if (!g_str_has_prefix(*name, prefix) || strchr(*name + strlen(prefix), '.'))
            continue;
        const char *part = *name + strlen(prefix);
        guint index = parts->len;
        if (!g_ptr_array_find_with_equal_func(parts, part, g_str_equal, &index)) {
            index = parts->len;
            g_ptr_array_add(parts, g_strdup(part));
        }
        panel = panel ? panel : add_log_panel(figure, label, "part");
        if (!add_series(album, panel, *name, part, hw_style_points(index), NULL, error))
            return FALSE;
    }
    if (panel)
        hw_panel_ignore_outliers(panel);
    return TRUE;
}

static gboolean picture_parts(const HwAlbum *album, GError **error)
{
    const HwSummary *summary = hw_results_summary(album->results);
    g_autoptr(HwFigure) figure = hw_figure_new("parts", "The named parts of each estimate.", 2);
    g_autoptr(GPtrArray) parts = g_ptr_array_new_with_free_func(g_free);

    for (size_t i = 0; i < summary->estimate_count; i++)
        if (!add_parts(album, figure, summary->estimates[i].label, parts, error))
            return FALSE;
    if (figure->panels->len > 0)
        g_ptr_array_add(album->figures, g_steal_pointer(&figure));
    return TRUE;
}

GPtrArray *hw_pictures_of_run(HwResults *results, const GArray *times, GError **error)
{
    g_autoptr(GPtrArray) figures = hw_figures_new();
    g_autofree double *t = hw_results_series(results, "t", error);
    HwAlbum album = {results, hw_results_count(results), t, figures};

    if (!t || !hw_picture_profiles(&album, times, error))
        return NULL;
    if (album.count > 1 &&
        !(hw_picture_waterfall(&album, error) && hw_picture_spacetime(&album, error) &&
          picture_invariants(&album, error)))
        return NULL;
    return picture_errors(&album, error) && picture_parts(&album, error) &&
                   hw_picture_mesh(&album, error)
               ? g_steal_pointer(&figures)
               : NULL;
}
