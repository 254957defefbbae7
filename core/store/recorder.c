#include "store/recorder.h"

#include "base/error.h"
#include "store/batch.h"
#include "store/chain.h"
#include "store/folder.h"

#include <errno.h>
#include <stdio.h>

/* Up to this size the saved outputs also stay in memory, which spares a short run reading them. */
enum { KEPT_BYTES = 2 << 20 };

struct HwRecorder {
    char *folder;
    size_t samples;
    size_t saved;
    HwSchema *schema; /* from the first output on */
    HwBatch pending;
    HwBatch kept; /* all the saved outputs, or none */
};

/* After a salvage, an older checkpoint's count reaches into outputs that are later than itself. */
static gboolean ends_by(HwChain *chain, const char *folder, double time, GError **error)
{
    double last = 0;

    return hw_chain_last_time(chain, &last, error) &&
           (last <= time || hw_fail(error, HW_ERROR_DAMAGED,
                                    "%s lacks outputs from before t = %.8g", folder, time));
}

HwStock hw_recorder_find_stock(const char *folder, size_t outputs, double time, GError **error)
{
    g_autofree char *solution = g_build_filename(folder, HW_SOLUTION_FILE, NULL);
    g_autoptr(GError) cause = NULL;
    g_autoptr(HwChain) segments = hw_chain_of_segments(folder, outputs, TRUE, &cause);

    if (segments && ends_by(segments, folder, time, &cause))
        return HW_STOCK_SEGMENTS;
    g_autoptr(HwChain) whole = hw_chain_of_file(solution, outputs, TRUE, NULL);
    if (whole && ends_by(whole, folder, time, NULL))
        return HW_STOCK_SOLUTION;
    g_propagate_error(error, g_steal_pointer(&cause));
    return HW_STOCK_NONE;
}

gboolean hw_recorder_salvage(const char *folder, const HwSummary *summary, size_t *outputs,
                             GError **error)
{
    g_autofree char *solution = g_build_filename(folder, HW_SOLUTION_FILE, NULL);
    g_autoptr(GPtrArray) damaged = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(HwChain) chain =
        hw_chain_of_remains(folder, summary->statistics.time, damaged, error);

    if (!chain)
        return FALSE;
    for (guint i = 0; i < damaged->len; i++) {
        g_autofree char *aside = g_strconcat(damaged->pdata[i], ".damaged", NULL);
        if (rename(damaged->pdata[i], aside) != 0)
            return hw_file_fail(error, "move", damaged->pdata[i], errno);
    }
    *outputs = chain->rows[HW_AXIS_OUTPUT];
    return !*outputs || hw_chain_join(chain, solution, summary, error);
}

/* The outputs are never missing from the folder, wherever this is interrupted. */
static gboolean rewind_folder(const char *folder, size_t outputs, HwStock stock, GError **error)
{
    g_autofree char *solution = g_build_filename(folder, HW_SOLUTION_FILE, NULL);
    g_autofree char *segments = g_build_filename(folder, HW_SEGMENT_FOLDER, NULL);
    g_autofree char *first = hw_folder_segment(folder, 0);

    if (!hw_folder_drop_segments(folder, stock == HW_STOCK_SOLUTION ? 0 : outputs, error) ||
        !hw_file_make_folder(segments, error))
        return FALSE;
    if (stock == HW_STOCK_SOLUTION)
        return rename(solution, first) == 0 || hw_file_fail(error, "move", solution, errno);
    return hw_file_remove(solution, error);
}

HwRecorder *hw_recorder_new(const char *folder, size_t outputs, HwStock stock, size_t samples,
                            GError **error)
{
    if (!rewind_folder(folder, outputs, stock, error))
        return NULL;
    HwRecorder *recorder = g_new0(HwRecorder, 1);
    recorder->folder = g_strdup(folder);
    recorder->samples = samples;
    recorder->saved = outputs;
    return recorder;
}

void hw_recorder_free(HwRecorder *recorder)
{
    if (!recorder)
        return;
    hw_batch_release(&recorder->pending);
    hw_batch_release(&recorder->kept);
    hw_schema_free(recorder->schema);
    g_free(recorder->folder);
    g_free(recorder);
}

/* A series goes by its prefix, a label and a part, of which the last two may be NULL. */
typedef void Visit(void *data, const char *prefix, const char *label, const char *part,
                   double value);

static void visit_series(const HwOutput *output, const HwStatistics *statistics, Visit *visit,
                         void *data)
{
    const HwReading *readings = output->readings;

    visit(data, "t", NULL, NULL, output->time);
    visit(data, "mass", NULL, NULL, output->invariants.mass);
    visit(data, "momentum", NULL, NULL, output->invariants.momentum);
    visit(data, "energy", NULL, NULL, output->invariants.energy);
    visit(data, "cells", NULL, NULL, (double)output->space->cells);
    if (output->has_errors) {
        visit(data, "error_l2", NULL, NULL, output->errors.l2);
        visit(data, "error_h1", NULL, NULL, output->errors.h1);
        visit(data, "error_max", NULL, NULL, output->errors.max);
    }
    for (size_t i = 0; i < output->reading_count; i++)
        visit(data, "estimate_", readings[i].label, NULL, readings[i].value);
    for (size_t i = 0; i < output->reading_count; i++)
        for (size_t k = 0; k < readings[i].part_count; k++)
            visit(data, "parts/", readings[i].label, readings[i].part_names[k],
                  readings[i].parts[k]);
    visit(data, "remeshing/count", NULL, NULL, (double)statistics->remeshes);
    visit(data, "remeshing/mass_correction", NULL, NULL, statistics->mass_correction);
    visit(data, "remeshing/energy_correction", NULL, NULL, statistics->energy_correction);
    visit(data, "remeshing/correction_norm", NULL, NULL, statistics->correction_norm);
}

/* Plugins name their parts as they like, even twice the same. */
static void add_name(void *names, const char *prefix, const char *label, const char *part,
                     double value)
{
    g_autofree char *given = g_strconcat(label ? label : "", part ? "." : NULL, part, NULL);
    g_autofree char *valid = g_utf8_make_valid(given, -1);
    GString *name = g_string_append(g_string_new(prefix), g_strdelimit(valid, "/\n", '_'));

    (void)value;
    while (g_ptr_array_find_with_equal_func(names, name->str, g_str_equal, NULL))
        g_string_append_c(name, '_');
    g_ptr_array_add(names, g_string_free(name, FALSE));
}

static void add_value(void *cursor, const char *prefix, const char *label, const char *part,
                      double value)
{
    GArray ***column = cursor;

    (void)prefix;
    (void)label;
    (void)part;
    g_array_append_val(*(*column)++, value);
}

static void lay_out(HwRecorder *recorder, const HwOutput *output, const HwStatistics *statistics)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);

    visit_series(output, statistics, add_name, names);
    g_ptr_array_add(names, NULL);
    recorder->schema = hw_schema_new((const char *const *)names->pdata, recorder->samples);
    hw_batch_start(&recorder->pending, recorder->schema->count);
    hw_batch_start(&recorder->kept, recorder->schema->count);
}

static void add_number(GArray *column, double value)
{
    g_array_append_val(column, value);
}

void hw_recorder_add(HwRecorder *recorder, const HwOutput *output, const HwStatistics *statistics)
{
    const HwSpace *space = output->space;
    const size_t rows[HW_AXES] = {1, space->cells + 1, hw_space_unknowns(space), space->cells};

    if (!recorder->schema)
        lay_out(recorder, output, statistics);
    GArray **columns = recorder->pending.columns;
    GArray *u = columns[HW_COLUMN_U];
    g_array_set_size(u, u->len + (guint)recorder->samples);
    hw_space_sample(space, output->u, recorder->samples,
                    &g_array_index(u, double, u->len - recorder->samples));

    for (HwRowAxis axis = HW_AXIS_NODE; axis < HW_AXES; axis++)
        add_number(columns[axis], (double)recorder->pending.rows[axis]);
    add_number(columns[HW_COLUMN_DEGREE], space->degree);
    add_number(columns[HW_COLUMN_PENALTY], space->penalty);
    g_array_append_vals(columns[HW_COLUMN_NODES], space->nodes, (guint)rows[HW_AXIS_NODE]);
    g_array_append_vals(columns[HW_COLUMN_COEFFICIENTS], output->u,
                        (guint)rows[HW_AXIS_COEFFICIENT]);

    GArray **next = columns + HW_COLUMN_SERIES;
    visit_series(output, statistics, add_value, (void *)&next);
    if (output->has_errors)
        g_array_append_vals(*next++, output->cell_errors, (guint)space->cells);
    for (size_t i = 0; i < output->reading_count; i++)
        g_array_append_vals(*next++, output->readings[i].cells, (guint)space->cells);
    for (HwRowAxis axis = 0; axis < HW_AXES; axis++)
        recorder->pending.rows[axis] += rows[axis];
}

size_t hw_recorder_count(const HwRecorder *recorder)
{
    return recorder->saved + recorder->pending.rows[HW_AXIS_OUTPUT];
}

size_t hw_recorder_pending(const HwRecorder *recorder)
{
    return hw_batch_bytes(&recorder->pending);
}

static gboolean keeps_all(const HwRecorder *recorder)
{
    return recorder->kept.rows[HW_AXIS_OUTPUT] == recorder->saved;
}

gboolean hw_recorder_flush(HwRecorder *recorder, const HwSummary *summary, GError **error)
{
    HwBatch *pending = &recorder->pending;

    if (!pending->rows[HW_AXIS_OUTPUT])
        return TRUE;
    g_autofree char *path = hw_folder_segment(recorder->folder, recorder->saved);
    if (!hw_batch_write(pending, recorder->schema, path, recorder->saved, summary, error))
        return FALSE;

    if (keeps_all(recorder) &&
        hw_batch_bytes(&recorder->kept) + hw_batch_bytes(pending) <= KEPT_BYTES)
        hw_batch_append(&recorder->kept, pending);
    else
        hw_batch_release(&recorder->kept);
    recorder->saved += pending->rows[HW_AXIS_OUTPUT];
    hw_batch_clear(pending);
    return TRUE;
}

gboolean hw_recorder_join(const HwRecorder *recorder, const HwSummary *summary, GError **error)
{
    g_autofree char *path = g_build_filename(recorder->folder, HW_SOLUTION_FILE, NULL);

    if (!recorder->saved)
        return TRUE;
    if (keeps_all(recorder))
        return hw_batch_write(&recorder->kept, recorder->schema, path, 0, summary, error);
    g_autoptr(HwChain) chain =
        hw_chain_of_segments(recorder->folder, recorder->saved, FALSE, error);
    return chain && hw_chain_join(chain, path, summary, error);
}
