#include "store/results.h"

#include "base/error.h"
#include "store/chain.h"
#include "store/checkpoint.h"
#include "store/folder.h"

struct HwResults {
    char *path;
    HwSummary *summary;
    HwChain *chain;
    double *x;
};

/* The one file that holds all the results at a path, or NULL if they are in segments. */
static char *whole_file(const char *path)
{
    if (!g_file_test(path, G_FILE_TEST_IS_DIR))
        return g_strdup(path);
    g_autofree char *solution = g_build_filename(path, HW_SOLUTION_FILE, NULL);
    return g_file_test(solution, G_FILE_TEST_EXISTS) ? g_steal_pointer(&solution) : NULL;
}

static HwSummary *read_heading(const char *path, GError **error)
{
    g_autoptr(HwContainer) file = hw_container_open(path, &hw_result_format, error);

    return file ? hw_container_summary(file, error) : NULL;
}

/* The later of the last segment's and the newest good checkpoint's. */
static HwSummary *read_unfinished(const char *folder, GError **error)
{
    g_autoptr(GArray) starts = hw_folder_segments(folder);
    g_autofree char *newest = g_build_filename(folder, HW_CHECKPOINT_FILE, NULL);
    g_autofree char *previous = g_build_filename(folder, HW_PREVIOUS_FILE, NULL);
    g_autoptr(HwSummary) saved = hw_checkpoint_read(newest, NULL, NULL);

    if (!saved)
        saved = hw_checkpoint_read(previous, NULL, NULL);
    if (!starts->len && !saved)
        hw_fail(error, HW_ERROR_INPUT, "%s holds no results of a run", folder);
    if (!starts->len)
        return g_steal_pointer(&saved);
    g_autofree char *last =
        hw_folder_segment(folder, g_array_index(starts, size_t, starts->len - 1));
    g_autoptr(HwSummary) written = read_heading(last, error);
    if (written && saved && saved->statistics.time >= written->statistics.time)
        return g_steal_pointer(&saved);
    return g_steal_pointer(&written);
}

HwSummary *hw_summary_read(const char *path, GError **error)
{
    /* Asked first: a run writes solution.h5 before it lets go of the lock. */
    gboolean in_use = hw_folder_in_use(path);
    g_autofree char *whole = whole_file(path);

    if (whole)
        return read_heading(whole, error);
    HwSummary *summary = read_unfinished(path, error);
    if (summary)
        summary->status = in_use ? HW_RUN_RUNNING : HW_RUN_KILLED;
    return summary;
}

HwResults *hw_results_open(const char *path, GError **error)
{
    g_autoptr(HwResults) results = g_new0(HwResults, 1);

    results->path = g_strdup(path);
    results->summary = hw_summary_read(path, error);
    g_autofree char *whole = whole_file(path);
    if (results->summary)
        results->chain = whole ? hw_chain_of_file(whole, HW_ALL_OUTPUTS, TRUE, error)
                               : hw_chain_of_segments(path, HW_ALL_OUTPUTS, TRUE, error);
    if (!results->chain) {
        g_autofree char *checkpoint = g_build_filename(path, HW_CHECKPOINT_FILE, NULL);
        if (error && g_error_matches(*error, HW_ERROR, HW_ERROR_DAMAGED) &&
            g_file_test(checkpoint, G_FILE_TEST_EXISTS))
            hw_error_advise(error, "'hamwave resume' makes the results again, as far as it can");
        return NULL;
    }
    results->x = hw_schema_x(results->chain->schema, results->summary);
    return g_steal_pointer(&results);
}

void hw_results_free(HwResults *results)
{
    if (!results)
        return;
    hw_chain_free(results->chain);
    hw_summary_free(results->summary);
    g_free(results->x);
    g_free(results->path);
    g_free(results);
}

const HwSummary *hw_results_summary(const HwResults *results)
{
    return results->summary;
}

size_t hw_results_count(const HwResults *results)
{
    return results->chain->rows[HW_AXIS_OUTPUT];
}

const char *const *hw_results_names(const HwResults *results)
{
    return (const char *const *)results->chain->schema->series;
}

gboolean hw_results_has(const HwResults *results, const char *name)
{
    return g_strv_contains(hw_results_names(results), name);
}

size_t hw_results_samples(const HwResults *results)
{
    return results->chain->schema->samples;
}

const double *hw_results_x(const HwResults *results)
{
    return results->x;
}

static const HwColumn *fixed_column(const HwResults *results, HwColumnIndex index)
{
    return &results->chain->schema->columns[index];
}

static gboolean has_outputs(const HwResults *results, size_t end, GError **error)
{
    return end <= hw_results_count(results) ||
           hw_fail(error, HW_ERROR_INPUT, "%s has only %zu outputs", results->path,
                   hw_results_count(results));
}

/* Rows of a column that has one for each output. */
static gboolean read_outputs(HwResults *results, const HwColumn *column, size_t first, size_t count,
                             double *out, GError **error)
{
    if (!has_outputs(results, first + count, error))
        return FALSE;
    for (size_t done = 0; done < count;) {
        const HwLink *link = hw_chain_find(results->chain, first + done);
        HwReader *reader = hw_chain_reader(results->chain, link, error);
        size_t start = first + done - link->first;
        size_t rows = MIN(count - done, link->count - start);

        if (!reader ||
            !hw_reader_read(reader, column, start, rows, out + done * column->width, error))
            return FALSE;
        done += rows;
    }
    return TRUE;
}

gboolean hw_results_read(HwResults *results, const char *name, size_t first, size_t count,
                         double *out, GError **error)
{
    if (!hw_results_has(results, name))
        return hw_fail(error, HW_ERROR_INPUT, "%s has no series '%s'", results->path, name);
    return read_outputs(results, hw_schema_find(results->chain->schema, name), first, count, out,
                        error);
}

double *hw_results_series(HwResults *results, const char *name, GError **error)
{
    size_t count = hw_results_count(results);
    g_autofree double *values = g_new(double, count);

    return hw_results_read(results, name, 0, count, values, error) ? g_steal_pointer(&values)
                                                                   : NULL;
}

gboolean hw_results_nearest(HwResults *results, double time, size_t *output, GError **error)
{
    size_t low = 0;
    size_t high = hw_results_count(results) - 1;
    double around[2] = {0};

    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (!hw_results_read(results, "t", middle, 1, around, error))
            return FALSE;
        *(around[0] <= time ? &low : &high) = middle;
    }
    if (!hw_results_read(results, "t", low, high - low + 1, around, error))
        return FALSE;
    *output = time - around[0] <= around[1] - time ? low : high;
    return TRUE;
}

gboolean hw_results_profile(HwResults *results, size_t output, double *u, GError **error)
{
    return read_outputs(results, fixed_column(results, HW_COLUMN_U), output, 1, u, error);
}

/* One output's part of a flat array. */
static double *read_span(HwResults *results, const HwColumn *column, size_t output, size_t *count,
                         GError **error)
{
    if (!has_outputs(results, output + 1, error))
        return NULL;
    const HwLink *link = hw_chain_find(results->chain, output);
    HwReader *reader = hw_chain_reader(results->chain, link, error);
    size_t start = 0;
    size_t end = 0;

    if (!reader || !hw_reader_offset(reader, column->axis, output - link->first, &start, error) ||
        !hw_reader_offset(reader, column->axis, output - link->first + 1, &end, error))
        return NULL;
    if (end <= start) {
        hw_container_damaged(reader->file, "an offset", error);
        return NULL;
    }
    *count = end - start;
    g_autofree double *values = g_new(double, *count);
    return hw_reader_read(reader, column, start, *count, values, error) ? g_steal_pointer(&values)
                                                                        : NULL;
}

double *hw_results_nodes(HwResults *results, size_t output, size_t *cells, GError **error)
{
    size_t count = 1;
    double *nodes =
        read_span(results, fixed_column(results, HW_COLUMN_NODES), output, &count, error);

    *cells = count - 1;
    return nodes;
}

double *hw_results_field(HwResults *results, size_t output, HwSpace **space, GError **error)
{
    size_t cells = 0;
    size_t count = 0;
    double penalty = 0;
    g_autofree double *nodes = hw_results_nodes(results, output, &cells, error);
    g_autofree double *field =
        nodes ? read_span(results, fixed_column(results, HW_COLUMN_COEFFICIENTS), output, &count,
                          error)
              : NULL;

    if (!field || !read_outputs(results, fixed_column(results, HW_COLUMN_PENALTY), output, 1,
                                &penalty, error))
        return NULL;
    *space = hw_space_new(cells, nodes, (int)(count / MAX(cells, 1)) - 1, penalty, error);
    return *space ? g_steal_pointer(&field) : NULL;
}

double *hw_results_shares(HwResults *results, size_t output, const char *name, size_t *cells,
                          GError **error)
{
    g_autofree char *path = g_strconcat(HW_SHARES_PREFIX, name, NULL);
    const HwColumn *column = hw_schema_find(results->chain->schema, path);

    if (column)
        return read_span(results, column, output, cells, error);
    hw_fail(error, HW_ERROR_INPUT, "%s has no values of '%s' by cell", results->path, name);
    return NULL;
}
