/* The central projection S: it has the function's moments below degree q, and {S v} = v at each
 * node, so that G S v = P v_x.
 *
 * S v is P v plus d_j P_q on cell j, with (d_(j-1) + (-1)^q d_j) / 2 = {v - P v} at node j. Around
 * the periodic mesh, that has one solution only for even q and an odd number of cells. */
#include <hamwave/plugin.h>

#include <math.h>
#include <stdlib.h>

static HwStatus check_mesh(HwModule *self, const HwSpace *space)
{
    const double *x = space->nodes;
    const double mean = (x[space->cells] - x[0]) / (double)space->cells;

    if (space->degree % 2 != 0 || space->cells % 2 == 0)
        return self->host->fail(self, HW_UNSUPPORTED,
                                "the central projection exists only for an even degree and an odd "
                                "number of cells, not for degree %d on %zu cells",
                                space->degree, space->cells);
    for (size_t j = 0; j < space->cells; j++)
        if (fabs(x[j + 1] - x[j] - mean) > 1e-6 * mean) {
            self->host->warn(self, "the central projection has full order only on a uniform mesh");
            break;
        }
    return HW_OK;
}

/* `left` and `right` come with the function's two limits at each node. */
static void match_means(const HwSpace *space, double *left, double *right, double *out)
{
    const size_t modes = (size_t)space->degree + 1;
    double d = 0;

    for (size_t j = 0; j < space->cells; j++)
        for (size_t k = 0; k < modes; k++) {
            left[(j + 1) % space->cells] -= out[j * modes + k];
            right[j] -= k % 2 ? -out[j * modes + k] : out[j * modes + k];
        }
    /* The alternating sum of all the equations leaves the d of the last cell alone. */
    for (size_t j = 0; j < space->cells; j++)
        d = (left[j] + right[j]) / 2 - d;
    for (size_t j = 0; j < space->cells; j++) {
        d = left[j] + right[j] - d;
        out[j * modes + modes - 1] += d;
    }
}

static HwStatus project(HwModule *self, const HwSpace *space, const HwSource *source, double *out)
{
    HwStatus status = check_mesh(self, space);

    if (status != HW_OK || (status = self->host->project(self, space, source, out)) != HW_OK)
        return status;
    double *left = malloc(2 * space->cells * sizeof(double));
    if (!left)
        return self->host->fail(self, HW_FAIL, "out of memory");
    double *right = left + space->cells;
    if ((status = source->evaluate(source, 0, -1, space->cells, space->nodes, left)) == HW_OK &&
        (status = source->evaluate(source, 0, 1, space->cells, space->nodes, right)) == HW_OK)
        match_means(space, left, right, out);
    free(left);
    return status;
}

static const HwProjection functions = {.size = sizeof functions, .project = project};

HW_PLUGIN(.kind = HW_PROJECTION, .name = "central", .version = "1",
          .help = "keeps the lower moments and the mean at each node; even degree, odd cells",
          .functions = &functions);
