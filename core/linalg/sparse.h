/* Sparse matrices, real or complex, and their LU factors. */
#pragma once

#include <glib.h>
#include <hamwave/plugin.h>

/* A square matrix under assembly. */
typedef struct HwSparse HwSparse;

/* `parts` is 1 for a real matrix and 2 for a complex one; `entries` is a hint. */
HwSparse *hw_sparse_new(size_t order, int parts, size_t entries);
void hw_sparse_free(HwSparse *matrix);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HwSparse, hw_sparse_free)

/* Entries in one place are added. A real matrix ignores `imaginary`. */
void hw_sparse_add(HwSparse *matrix, size_t row, size_t column, double real, double imaginary);

typedef enum HwPivoting {
    HW_PIVOT_FREELY,  /* a fill-reducing order, with partial pivoting */
    HW_PIVOT_IN_ORDER /* the diagonal, as numbered, so that the factors' pattern is known */
} HwPivoting;

/* Consumes the matrix. Fails if it is too large, not finite, or singular to the last bit; a matrix
 * that is only nearly singular passes, so judge a solve by its residual. */
HwFactors *hw_sparse_factorise(HwSparse *matrix, HwPivoting pivoting, GError **error);

/* As HwHost.factors_new. */
HwFactors *hw_factors_new(size_t order, size_t entries, const size_t *rows, const size_t *columns,
                          const double *values, GError **error);
void hw_factors_free(HwFactors *factors);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HwFactors, hw_factors_free)

/* SuperLU's own solve, which allocates. Complex vectors alternate real and imaginary parts. The
 * two may be the same array. */
void hw_factors_solve(HwFactors *factors, const double *right_side, double *out);

/* For HW_PIVOT_IN_ORDER: calls `visit` with each entry of U, and of L below its unit diagonal. */
typedef void HwFactorVisitor(void *data, size_t row, size_t column, double real, double imaginary);
void hw_factors_visit(const HwFactors *factors, HwFactorVisitor *visit, void *data);
