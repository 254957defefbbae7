#include "report/report.h"

#include "base/file.h"
#include "report/html.h"
#include "report/overview.h"
#include "report/pictures.h"

#include <string.h>
#include <unistd.h>

#define REPORT_FILE "report.html"
#define PICTURE_FOLDER "plots"

/* A figure's name may hold a user's label, and keeps all that tells two labels apart. */
static char *picture_path(const char *folder, const char *figure, HwPictureFormat format)
{
    g_autofree char *stem = g_strdup(figure);
    for (char *c = stem; *c; c++)
        if ((guchar)*c < 0x80 && !g_ascii_isalnum(*c) && !strchr("-.", *c))
            *c = '_';
    g_autofree char *name = g_strconcat(stem, ".", hw_picture_extension(format), NULL);
    return g_build_filename(folder, PICTURE_FOLDER, name, NULL);
}

static gboolean write_file(const HwReport *report, const char *path, const void *data, size_t size,
                           GError **error)
{
    g_autofree char *folder = g_path_get_dirname(path);
    if (!hw_file_make_folder(folder, error) || !hw_file_write(path, data, size, HW_ATOMIC, error))
        return FALSE;
    if (report->written)
        g_ptr_array_add(report->written, g_strdup(path));
    return TRUE;
}

static gboolean add_figure(const HwReport *report, GString *page, const HwFigure *figure,
                           GError **error)
{
    unsigned wanted = report->formats ? report->formats : 1U << HW_PNG;

    for (HwPictureFormat format = 0; format < HW_PICTURE_FORMATS; format++) {
        gboolean as_file = (wanted & 1U << format) != 0;
        if (!as_file && format != HW_SVG)
            continue;
        g_autoptr(GBytes) picture = hw_figure_draw(figure, format, error);
        g_autofree char *path = picture_path(report->folder, figure->name, format);
        if (!picture || (as_file && !write_file(report, path, g_bytes_get_data(picture, NULL),
                                                g_bytes_get_size(picture), error)))
            return FALSE;
        if (format == HW_SVG)
            hw_html_figure(page, picture, figure->name, figure->caption);
    }
    return TRUE;
}

/* Every report ends in its pictures and its case. */
static gboolean finish(const HwReport *report, GString *page, const GPtrArray *figures,
                       const char *case_text, GError **error)
{
    if (figures->len > 0)
        hw_html_element(page, "h2", "Pictures");
    for (guint i = 0; i < figures->len; i++)
        if (!add_figure(report, page, figures->pdata[i], error))
            return FALSE;
    hw_html_element(page, "h2", "Case");
    hw_html_element(page, "pre", case_text);
    hw_html_close(page);

    g_autofree char *path = g_build_filename(report->folder, REPORT_FILE, NULL);
    return write_file(report, path, page->str, page->len, error);
}

gboolean hw_report_run(const HwReport *report, HwResults *results, const char *name,
                       const GArray *times, GError **error)
{
    const HwSummary *summary = hw_results_summary(results);
    g_autoptr(GPtrArray) figures = hw_pictures_of_run(results, times, error);
    if (!figures)
        return FALSE;
    g_autoptr(GString) page = hw_html_open(name, summary->equation);
    hw_overview_write(page, summary);
    return finish(report, page, figures, summary->case_text, error);
}

gboolean hw_report_study(const HwReport *report, const HwStudy *study, GError **error)
{
    g_autofree char *subtitle = g_strdup_printf("hamwave %s: %s", study->kind, study->status);
    g_autoptr(GString) page = hw_html_open(study->name, subtitle);

    hw_html_alert(page, "Warnings", study->warnings->len,
                  (const char *const *)study->warnings->pdata);
    hw_html_element(page, "h2", "Results");
    hw_html_table(page, study->table);
    hw_html_table(page, study->details);
    for (guint i = 0; i < study->notes->len; i++)
        hw_html_element(page, "p", study->notes->pdata[i]);
    return finish(report, page, study->figures, study->case_text, error);
}

static gboolean remove_picture(const char *folder, const char *name, GError **error)
{
    for (HwPictureFormat format = 0; format < HW_PICTURE_FORMATS; format++) {
        g_autofree char *path = picture_path(folder, name, format);
        if (!hw_file_remove(path, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean remove_page(const char *folder, GError **error)
{
    g_autofree char *pictures = g_build_filename(folder, PICTURE_FOLDER, NULL);
    g_autofree char *page = g_build_filename(folder, REPORT_FILE, NULL);
    rmdir(pictures); /* unless the user keeps something there */
    return hw_file_remove(page, error);
}

gboolean hw_report_remove(const char *folder, GError **error)
{
    static const char *const names[] = {HW_RUN_PICTURES};
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        if (!remove_picture(folder, names[i], error))
            return FALSE;
    return remove_page(folder, error);
}

gboolean hw_report_remove_study(const char *folder, const HwStudy *study, GError **error)
{
    for (guint i = 0; i < study->figures->len; i++)
        if (!remove_picture(folder, ((const HwFigure *)study->figures->pdata[i])->name, error))
            return FALSE;
    return remove_page(folder, error);
}
