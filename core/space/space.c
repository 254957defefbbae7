/* The mesh, its checks, and the tables that go with it. */
#include "base/error.h"
#include "space/private.h"

#include <math.h>
#include <string.h>

static gboolean check_nodes(size_t cells, const double *nodes, GError **error)
{
    for (size_t j = 0; j < cells; j++) {
        const double width = nodes[j + 1] - nodes[j];
        if (!isfinite(width))
            return hw_fail(error, HW_ERROR_INPUT, "cell %zu of the mesh is not finite", j + 1);
        if (!(width > 0) || !isfinite(1 / (width * width)))
            return hw_fail(error, HW_ERROR_INPUT,
                           "cell %zu of the mesh, from %.17g to %.17g, has no width: the nodes "
                           "must ascend, and lie further apart than round-off",
                           j + 1, nodes[j], nodes[j + 1]);
    }
    return TRUE;
}

/* A is positive semidefinite if sigma > q (q + 1) / 8 (h- + h+)^2 / (h- h+) at every node. */
static gboolean check_penalty(const HwSpace *space, GError **error)
{
    double worst = 1;
    size_t node = 0;

    for (size_t j = 0; j < space->cells; j++) {
        const double left = hw_space_width(space, hw_cell_before(space, j));
        const double right = hw_space_width(space, j);
        const double ratio = MAX(left, right) / MIN(left, right);
        if (ratio > worst) {
            worst = ratio;
            node = j;
        }
    }
    const double least = space->degree * (space->degree + 1) / 8.0 * (worst + 2 + 1 / worst);
    if (space->penalty > least && isfinite(space->penalty))
        return TRUE;
    if (worst < 1.01)
        return hw_fail(error, HW_ERROR_INPUT,
                       "the penalty %g is too small to be stable: degree %d needs more than %g",
                       space->penalty, space->degree, least);
    return hw_fail(error, HW_ERROR_INPUT,
                   "the penalty %g is too small to be stable: degree %d needs more than %g on this "
                   "mesh, whose cells differ in width by a factor of %.3g at x = %g",
                   space->penalty, space->degree, least, worst, space->nodes[node]);
}

static HwSpaceData *allocate(size_t cells, int degree, double penalty, GError **error)
{
    const size_t per_node = 3 * sizeof(double);
    HwSpaceData *data = NULL;

    if (degree < 1 || degree > HW_MAX_DEGREE)
        hw_fail(error, HW_ERROR_INPUT, "the degree must be from 1 to %d, not %d", HW_MAX_DEGREE,
                degree);
    else if (cells == 0)
        hw_fail(error, HW_ERROR_INPUT, "a mesh needs at least one cell");
    else if (cells > G_MAXSSIZE / per_node ||
             !(data = g_try_malloc(sizeof *data + (cells + 1) * per_node)))
        hw_fail(error, HW_ERROR_INPUT, "a mesh of %zu cells does not fit in memory", cells);
    else
        *data =
            (HwSpaceData){.space = {.size = sizeof(HwSpace),
                                    .degree = degree,
                                    .cells = cells,
                                    .nodes = data->storage,
                                    .penalty = penalty != 0 ? penalty : 10.0 * degree * degree}};
    return data;
}

/* Takes over `data`, whose nodes are filled in. */
static HwSpace *complete(HwSpaceData *data, GError **error)
{
    HwSpace *space = &data->space;
    double *inverse_widths = data->storage + space->cells + 1;
    double *inverse_gaps = inverse_widths + space->cells;

    if (!check_nodes(space->cells, space->nodes, error) || !check_penalty(space, error)) {
        g_free(data);
        return NULL;
    }
    for (size_t j = 0; j < space->cells; j++) {
        const double width = hw_space_width(space, j);
        inverse_widths[j] = 1 / width;
        inverse_gaps[j] = 2 / (hw_space_width(space, hw_cell_before(space, j)) + width);
    }
    inverse_gaps[space->cells] = inverse_gaps[0];
    data->inverse_widths = inverse_widths;
    data->inverse_gaps = inverse_gaps;
    data->tables = g_new0(HwSpaceTables, 1);
    return space;
}

HwSpace *hw_space_new(size_t cells, const double *nodes, int degree, double penalty, GError **error)
{
    HwSpaceData *data = allocate(cells, degree, penalty, error);

    if (!data)
        return NULL;
    memcpy(data->storage, nodes, (cells + 1) * sizeof(double));
    return complete(data, error);
}

HwSpace *hw_space_new_uniform(double left, double right, size_t cells, int degree, double penalty,
                              GError **error)
{
    HwSpaceData *data = allocate(cells, degree, penalty, error);

    if (!data)
        return NULL;
    for (size_t j = 0; j < cells; j++)
        data->storage[j] = left + (right - left) * (double)j / (double)cells;
    data->storage[cells] = right;
    return complete(data, error);
}

void hw_space_drop_factors(const HwSpace *space)
{
    g_clear_pointer(&hw_space_data(space)->tables->helmholtz, g_free);
}

void hw_space_free(HwSpace *space)
{
    if (!space)
        return;
    HwSpaceTables *tables = hw_space_data(space)->tables;
    for (size_t i = 0; i < G_N_ELEMENTS(tables->rules); i++)
        g_free(tables->rules[i]);
    hw_space_drop_factors(space);
    g_free(tables);
    g_free(space);
}

const HwRule *hw_space_rule(const HwSpace *space, int count)
{
    const int modes = space->degree + 1;

    g_assert(count >= 1 && count <= HW_MOST_POINTS);
    HwRule **rule = &hw_space_data(space)->tables->rules[count];
    if (!*rule)
        *rule = hw_rule_new(count, CLAMP(count, modes, 2 * modes));
    return *rule;
}
