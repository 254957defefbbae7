/* Writes one result file, whose size is known beforehand. */
#pragma once

#include "store/schema.h"

typedef struct HwWriter HwWriter;

/* `rows` has the length of each axis, and `first` is the run's index of the file's first output.
 * Borrows the schema. */
HwWriter *hw_writer_new(const char *path, const HwSchema *schema, const size_t rows[HW_AXES],
                        size_t first, const HwSummary *summary, GError **error);
/* Without a commit, nothing is left of the file. */
void hw_writer_free(HwWriter *writer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HwWriter, hw_writer_free)

/* Adds rows to a column. A failure comes out when the file is committed. */
void hw_writer_append(HwWriter *writer, size_t column, size_t count, const double *values);
gboolean hw_writer_commit(HwWriter *writer, GError **error);
