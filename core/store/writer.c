#include "store/writer.h"

#include <hdf5_hl.h>
#include <string.h>

typedef struct Sink {
    hid_t dataset;
    size_t done;
    guint64 sum;
} Sink;

struct HwWriter {
    const HwSchema *schema;
    HwContainer *file;
    Sink *sinks; /* one for each column, and then one for x */
    gboolean whole;
};

/* Chunks of equal size, so that the last is not mostly padding. */
static hsize_t even_share(size_t total, size_t most)
{
    size_t pieces = (total + most - 1) / most;

    return (total + pieces - 1) / pieces;
}

static gboolean add_groups(hid_t root, const char *path)
{
    for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        g_autofree char *name = g_strndup(path, (size_t)(slash - path));
        if (H5Lexists(root, name, H5P_DEFAULT) > 0)
            continue;
        g_auto(HwId) group = hw_tree_add_group(root, name);
        if (group < 0)
            return FALSE;
    }
    return TRUE;
}

static hid_t add_dataset(hid_t root, const HwColumn *column, int rank, size_t rows)
{
    const hsize_t extent[] = {rows, column->width};
    const hsize_t chunk[] = {even_share(rows, hw_column_block(column)), column->width};
    g_auto(HwId) shape = H5Screate_simple(rank, extent, NULL);
    g_auto(HwId) creation = H5Pcreate(H5P_DATASET_CREATE);
    g_auto(HwId) access = H5Pcreate(H5P_DATASET_ACCESS);

    /* Rows come in order, so the cache needs room for just the chunk that is being filled. */
    if (!add_groups(root, column->name) || H5Pset_obj_track_times(creation, FALSE) < 0 ||
        H5Pset_chunk(creation, rank, chunk) < 0 || H5Pset_fletcher32(creation) < 0 ||
        H5Pset_chunk_cache(access, 1, chunk[0] * chunk[1] * sizeof(double), 1) < 0)
        return H5I_INVALID_HID;
    return H5Dcreate2(root, column->name, column->integers ? H5T_STD_I64LE : H5T_IEEE_F64LE, shape,
                      H5P_DEFAULT, creation, access);
}

static void append(HwWriter *writer, const HwColumn *column, Sink *sink, size_t count,
                   const double *values)
{
    writer->whole =
        writer->whole && hw_column_write(column, sink->dataset, sink->done, count, values);
    sink->done += count;
    sink->sum += hw_bit_sum(count * column->width, values);
}

void hw_writer_append(HwWriter *writer, size_t column, size_t count, const double *values)
{
    append(writer, &writer->schema->columns[column], &writer->sinks[column], count, values);
}

static void add_x(HwWriter *writer, const HwSummary *summary)
{
    char name[] = "x";
    const HwColumn column = {.name = name, .width = 1};
    const HwSchema *schema = writer->schema;
    Sink *sink = &writer->sinks[schema->count];
    g_autofree double *x = hw_schema_x(schema, summary);

    sink->dataset = add_dataset(writer->file->id, &column, 1, schema->samples);
    append(writer, &column, sink, schema->samples, x);
}

/* Dimension scales are what gives the axes their names in xarray and netCDF. */
static gboolean name_axes(const HwWriter *writer)
{
    const HwSchema *schema = writer->schema;
    hid_t t = writer->sinks[HW_COLUMN_SERIES].dataset;
    hid_t x = writer->sinks[schema->count].dataset;

    if (H5DSset_scale(t, "t") < 0 || H5DSset_scale(x, "x") < 0)
        return FALSE;
    for (size_t i = 0; i < schema->count; i++)
        if (schema->columns[i].axis == HW_AXIS_OUTPUT && i != HW_COLUMN_SERIES &&
            H5DSattach_scale(writer->sinks[i].dataset, t, 0) < 0)
            return FALSE;
    return H5DSattach_scale(writer->sinks[HW_COLUMN_U].dataset, x, 1) >= 0;
}

HwWriter *hw_writer_new(const char *path, const HwSchema *schema, const size_t rows[HW_AXES],
                        size_t first, const HwSummary *summary, GError **error)
{
    HwContainer *file = hw_container_create(path, &hw_result_format, summary, error);

    if (!file)
        return NULL;
    HwWriter *writer = g_new(HwWriter, 1);
    g_autofree char *series = g_strjoinv("\n", schema->series);
    gint64 index = (gint64)first;

    *writer =
        (HwWriter){schema, file, g_new0(Sink, schema->count + 1),
                   hw_tree_put_text(file->id, "series", series) &&
                       hw_tree_put_scalar(file->id, "first_output", H5T_NATIVE_INT64, &index)};
    add_x(writer, summary);
    for (size_t i = 0; i < schema->count; i++) {
        const HwColumn *column = &schema->columns[i];
        writer->sinks[i].dataset =
            add_dataset(file->id, column, i == HW_COLUMN_U ? 2 : 1, rows[column->axis]);
    }
    writer->whole = writer->whole && name_axes(writer);
    return writer;
}

static void close_datasets(HwWriter *writer)
{
    for (size_t i = 0; writer->sinks && i <= writer->schema->count; i++) {
        const Sink *sink = &writer->sinks[i];
        writer->whole = writer->whole &&
                        hw_tree_put_scalar(sink->dataset, "bit_sum", H5T_NATIVE_UINT64, &sink->sum);
        if (sink->dataset < 0 || H5Dclose(sink->dataset) < 0)
            writer->whole = FALSE;
    }
    g_clear_pointer(&writer->sinks, g_free);
}

gboolean hw_writer_commit(HwWriter *writer, GError **error)
{
    close_datasets(writer);
    return hw_container_finish(writer->file, writer->whole, error) &&
           hw_file_commit(writer->file->path, NULL, HW_DURABLE, error);
}

void hw_writer_free(HwWriter *writer)
{
    if (!writer)
        return;
    close_datasets(writer);
    hw_container_free(writer->file);
    g_free(writer);
}
