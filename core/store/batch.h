/* Outputs in memory, laid out as one result file would hold them. */
#pragma once

#include "store/schema.h"

/* All zeros make a batch with no columns. */
typedef struct HwBatch {
    size_t count;
    GArray **columns; /* of doubles, in the order of the schema */
    size_t rows[HW_AXES];
} HwBatch;

void hw_batch_start(HwBatch *batch, size_t columns);
/* Takes away the rows, or the columns too. */
void hw_batch_clear(HwBatch *batch);
void hw_batch_release(HwBatch *batch);

size_t hw_batch_bytes(const HwBatch *batch);

/* `more` has the same columns. Its offsets are moved past the rows that were there. */
void hw_batch_append(HwBatch *batch, const HwBatch *more);

/* Writes a result file whose first output has the number `first`. */
gboolean hw_batch_write(const HwBatch *batch, const HwSchema *schema, const char *path,
                        size_t first, const HwSummary *summary, GError **error);
