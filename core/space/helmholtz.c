/* Solves with A + I. Its form is positive definite and block tridiagonal with periodic corners, so
 * Cholesky's factor needs no pivoting and fills only the rows of the last cell. That takes a small
 * part of the time and memory of a general sparse factorisation, at every change of mesh. */
#include "base/error.h"
#include "space/private.h"

#include <float.h>
#include <math.h>

/* The corner's fill decays along the mesh, and would go on into slow denormal numbers. */
static const double negligible = 1e-100;

/* A row of the factor, from column `first` to the diagonal, which holds its reciprocal. */
typedef struct Row {
    size_t first;
    double *entries; /* indexed by column - first */
} Row;

static size_t factor_size(const HwSpace *space)
{
    return 3 * hw_space_unknowns(space) * (size_t)(space->degree + 1);
}

static Row row_of(const HwSpace *space, double *factor, size_t cell, size_t mode)
{
    const size_t modes = (size_t)space->degree + 1;

    if (cell + 1 == space->cells)
        return (Row){0, factor + (2 * modes + mode) * hw_space_unknowns(space)};
    return (Row){cell > 0 ? (cell - 1) * modes : 0, factor + 2 * modes * (cell * modes + mode)};
}

static void add_cell(const HwSpace *space, double *factor, size_t cell)
{
    const size_t modes = (size_t)space->degree + 1;
    const double width = hw_space_width(space, cell);

    for (size_t k = 0; k < modes; k++) {
        const Row row = row_of(space, factor, cell, k);
        double *block = row.entries + (cell * modes - row.first);

        for (size_t l = k % 2; l <= k; l += 2)
            block[l] += (double)(2 * l * (l + 1)) / width;
        block[k] += width / (double)(2 * k + 1);
    }
}

static void add_node(const HwSpace *space, double *factor, size_t node)
{
    const size_t modes = (size_t)space->degree + 1;
    const size_t cells[2] = {hw_cell_before(space, node), node};
    const double penalty = space->penalty * hw_space_data(space)->inverse_gaps[node];
    double jump[2][HW_MAX_DEGREE + 1]; /* [psi] and {psi_x}, for the modes on each side */
    double slope[2][HW_MAX_DEGREE + 1];

    for (size_t k = 0; k < modes; k++) {
        jump[0][k] = 1;
        jump[1][k] = k % 2 ? 1 : -1;
        for (int side = 0; side < 2; side++)
            slope[side][k] =
                jump[side][k] * (double)(k * (k + 1)) / (2 * hw_space_width(space, cells[side]));
    }
    for (int pair = 0; pair < 4; pair++) {
        const int a = pair / 2;
        const int b = pair % 2;

        for (size_t k = 0; cells[b] <= cells[a] && k < modes; k++) {
            const Row row = row_of(space, factor, cells[a], k);
            double *block = row.entries + (cells[b] * modes - row.first);

            for (size_t l = 0; l < (cells[b] < cells[a] ? modes : k + 1); l++)
                block[l] +=
                    jump[a][k] * (penalty * jump[b][l] - slope[b][l]) - slope[a][k] * jump[b][l];
        }
    }
}

static double inner(size_t count, const double *a, const double *b)
{
    double even = count % 2 ? a[count - 1] * b[count - 1] : 0;
    double odd = 0;

    for (size_t i = 0; i + 1 < count; i += 2) {
        even += a[i] * b[i];
        odd += a[i + 1] * b[i + 1];
    }
    return even + odd;
}

static gboolean factorise_row(const HwSpace *space, double *factor, size_t cell, size_t mode)
{
    const size_t modes = (size_t)space->degree + 1;
    const Row row = row_of(space, factor, cell, mode);
    size_t column = row.first;

    for (size_t j = row.first / modes; j <= cell; j++)
        for (size_t k = 0; k < (j < cell ? modes : mode); k++, column++) {
            const Row above = row_of(space, factor, j, k);
            const size_t from = MAX(row.first, above.first);
            double *entry = &row.entries[column - row.first];

            *entry -= inner(column - from, row.entries + (from - row.first),
                            above.entries + (from - above.first));
            *entry *= above.entries[column - above.first];
            if (fabs(*entry) < negligible)
                *entry = 0;
        }
    double *diagonal = &row.entries[column - row.first];
    double pivot = *diagonal - inner(column - row.first, row.entries, row.entries);
    /* This pivot belongs to the constants. It is about the domain's length, and on a tiny domain
     * it drowns in round-off. The solves set the mean by themselves. */
    if (cell + 1 == space->cells && mode == 0)
        pivot = fmax(pivot, DBL_EPSILON * *diagonal);
    *diagonal = 1 / sqrt(pivot);
    return isfinite(*diagonal);
}

static double *factorise(const HwSpace *space, GError **error)
{
    g_autofree double *factor = g_try_new0(double, factor_size(space));

    if (!factor) {
        hw_fail(error, HW_ERROR_COMPUTE, "there is no memory left to factorise A + I");
        return NULL;
    }
    for (size_t j = 0; j < space->cells; j++) {
        add_cell(space, factor, j);
        add_node(space, factor, j);
    }
    for (size_t j = 0; j < space->cells; j++)
        for (size_t k = 0; k <= (size_t)space->degree; k++)
            if (!factorise_row(space, factor, j, k)) {
                hw_fail(error, HW_ERROR_COMPUTE,
                        "A + I is singular to round-off: the cells are too small for the penalty");
                return NULL;
            }
    return g_steal_pointer(&factor);
}

static double mean_of(const HwSpace *space, const double *w)
{
    double mass = 0;

    for (size_t j = 0; j < space->cells; j++)
        mass += hw_space_width(space, j) * w[j * (size_t)(space->degree + 1)];
    return mass / (space->nodes[space->cells] - space->nodes[0]);
}

gboolean hw_space_helmholtz(const HwSpace *space, const double *w, double *out, GError **error)
{
    const size_t modes = (size_t)space->degree + 1;
    HwSpaceTables *tables = hw_space_data(space)->tables;
    const double mean = mean_of(space, w); /* which A + I keeps */
    size_t i = 0;

    if (!tables->helmholtz && !(tables->helmholtz = factorise(space, error)))
        return FALSE;
    for (size_t j = 0; j < space->cells; j++)
        for (size_t k = 0; k < modes; k++, i++) {
            const Row row = row_of(space, tables->helmholtz, j, k);
            const double load = w[i] * hw_space_width(space, j) / (double)(2 * k + 1);
            out[i] = (load - inner(i - row.first, row.entries, out + row.first)) *
                     row.entries[i - row.first];
        }
    for (size_t j = space->cells; j-- > 0;)
        for (size_t k = modes; k-- > 0;) {
            const Row row = row_of(space, tables->helmholtz, j, k);
            i--;
            const double value = out[i] *= row.entries[i - row.first];
            for (size_t column = row.first; column < i; column++)
                out[column] -= row.entries[column - row.first] * value;
        }
    const double shift = mean - mean_of(space, out);
    for (size_t j = 0; j < space->cells; j++)
        out[j * modes] += shift;
    return TRUE;
}
