#include "report/chart/legend.h"

#include "report/chart/text.h"

#define MOST_ENTRIES 35

static const double TEXT_SIZE = 8.5;
static const double ROW_HEIGHT = 13;
static const double KEY_WIDTH = 22; /* the sample of the line */
static const double KEY_GAP = 5;
static const double COLUMN_GAP = 14;

static void collect(HwLegend *legend, const HwFigure *figure)
{
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    for (guint p = 0; p < figure->panels->len; p++) {
        const HwPanel *panel = figure->panels->pdata[p];
        for (guint s = 0; s < panel->series->len; s++) {
            HwSeries *series = panel->series->pdata[s];
            if (!series->label || !g_hash_table_add(seen, series->label))
                continue;
            if (legend->entries->len < MOST_ENTRIES)
                g_ptr_array_add(legend->entries, series);
            else
                legend->left_out++;
        }
    }
}

static guint count_rows(const HwLegend *legend)
{
    return (legend->entries->len + legend->columns - 1) / legend->columns;
}

/* Entries run along the rows. */
static void arrange(HwLegend *legend, guint columns, const double *widths)
{
    legend->columns = columns;
    legend->width = -COLUMN_GAP;
    for (guint c = 0; c < columns; c++) {
        legend->widths[c] = 0;
        for (guint i = c; i < legend->entries->len; i += columns)
            legend->widths[c] = MAX(legend->widths[c], widths[i]);
        legend->width += legend->widths[c] + COLUMN_GAP;
    }
    legend->height = ROW_HEIGHT * (count_rows(legend) + (legend->left_out > 0));
}

HwLegend hw_legend_fit(cairo_t *cairo, const HwFigure *figure, double room, gboolean stacked)
{
    HwLegend legend = {.entries = g_ptr_array_new(), .widths = g_new0(double, MOST_ENTRIES)};
    double widths[MOST_ENTRIES] = {0};
    collect(&legend, figure);

    guint count = legend.entries->len;
    HwPen pen = {.size = TEXT_SIZE, .room = room - KEY_WIDTH - KEY_GAP};
    for (guint i = 0; i < count; i++) {
        const HwSeries *series = legend.entries->pdata[i];
        widths[i] = KEY_WIDTH + KEY_GAP + hw_text_width(cairo, pen, series->label);
    }
    for (guint rows = stacked ? count : 1; count > 0 && rows <= count; rows++) {
        arrange(&legend, (count + rows - 1) / rows, widths);
        if (legend.width <= room)
            break;
    }
    return legend;
}

void hw_legend_clear(HwLegend *legend)
{
    g_clear_pointer(&legend->entries, g_ptr_array_unref);
    g_clear_pointer(&legend->widths, g_free);
}

static void draw_entry(cairo_t *cairo, const HwSeries *series, double x, double y, double width)
{
    gboolean line = series->style.dash != HW_DASH_NO_LINE;
    if (line) {
        hw_ink_line(cairo, series->style);
        cairo_move_to(cairo, x, y);
        cairo_rel_line_to(cairo, KEY_WIDTH, 0);
        cairo_stroke(cairo);
    }
    if (!line || series->style.marker > 0)
        hw_ink_marker(cairo, series->style, x + KEY_WIDTH / 2, y);
    hw_text_draw(cairo, (HwPen){.size = TEXT_SIZE, .room = width - KEY_WIDTH - KEY_GAP + 0.01},
                 x + KEY_WIDTH + KEY_GAP, y, series->label);
}

void hw_legend_draw(cairo_t *cairo, const HwLegend *legend, HwBox box)
{
    double left = box.x + (box.width - legend->width) / 2;
    double x = left;
    double y = box.y + (box.height - legend->height) / 2 - ROW_HEIGHT / 2;

    for (guint i = 0; i < legend->entries->len; i++) {
        guint column = i % legend->columns;
        if (column == 0) {
            x = left;
            y += ROW_HEIGHT;
        }
        draw_entry(cairo, legend->entries->pdata[i], x, y, legend->widths[column]);
        x += legend->widths[column] + COLUMN_GAP;
    }
    if (legend->left_out > 0) {
        g_autofree char *rest = g_strdup_printf("and %u more", legend->left_out);
        hw_text_draw(cairo, (HwPen){.size = TEXT_SIZE}, left + KEY_WIDTH + KEY_GAP, y + ROW_HEIGHT,
                     rest);
    }
}
