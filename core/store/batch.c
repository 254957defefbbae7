#include "store/batch.h"

#include "store/writer.h"

void hw_batch_start(HwBatch *batch, size_t columns)
{
    *batch = (HwBatch){.count = columns, .columns = g_new(GArray *, columns)};
    for (size_t i = 0; i < columns; i++)
        batch->columns[i] = g_array_new(FALSE, FALSE, sizeof(double));
}

void hw_batch_clear(HwBatch *batch)
{
    for (HwRowAxis axis = 0; axis < HW_AXES; axis++)
        batch->rows[axis] = 0;
    for (size_t i = 0; i < batch->count; i++)
        g_array_set_size(batch->columns[i], 0);
}

void hw_batch_release(HwBatch *batch)
{
    for (size_t i = 0; i < batch->count; i++)
        g_array_unref(batch->columns[i]);
    g_free((void *)batch->columns);
    *batch = (HwBatch){0};
}

size_t hw_batch_bytes(const HwBatch *batch)
{
    size_t numbers = 0;

    for (size_t i = 0; i < batch->count; i++)
        numbers += batch->columns[i]->len;
    return numbers * sizeof(double);
}

void hw_batch_append(HwBatch *batch, const HwBatch *more)
{
    for (size_t i = 0; i < more->count; i++)
        g_array_append_vals(batch->columns[i], more->columns[i]->data, more->columns[i]->len);
    for (HwRowAxis axis = HW_AXIS_NODE; axis < HW_AXES; axis++)
        for (size_t i = batch->rows[HW_AXIS_OUTPUT]; i < batch->columns[axis]->len; i++)
            g_array_index(batch->columns[axis], double, i) += (double)batch->rows[axis];
    for (HwRowAxis axis = 0; axis < HW_AXES; axis++)
        batch->rows[axis] += more->rows[axis];
}

gboolean hw_batch_write(const HwBatch *batch, const HwSchema *schema, const char *path,
                        size_t first, const HwSummary *summary, GError **error)
{
    g_autoptr(HwWriter) writer = hw_writer_new(path, schema, batch->rows, first, summary, error);

    for (size_t i = 0; writer && i < schema->count; i++)
        hw_writer_append(writer, i, batch->rows[schema->columns[i].axis],
                         &g_array_index(batch->columns[i], double, 0));
    return writer && hw_writer_commit(writer, error);
}
