/* A sparse matrix by compressed columns: what the assembly hands to SuperLU. */
#pragma once

#include "linalg/sparse.h"

typedef struct HwColumns {
    int order;
    int parts;
    int *starts; /* order + 1 */
    int *rows;
    double *values;
} HwColumns;

/* Consumes the matrix. The diagonal is always stored, since SuperLU can miss a singular matrix
 * whose pattern lacks it. */
gboolean hw_sparse_compress(HwSparse *matrix, HwColumns *out, GError **error);
void hw_columns_clear(HwColumns *columns);
