/* The Gauss-Radau projection: on each cell it has the function's moments below degree q, and its
 * value at the left end. It differs from the L2 projection in the last coefficient alone. */
#include <hamwave/plugin.h>

#include <stdlib.h>

static HwStatus project(HwModule *self, const HwSpace *space, const HwSource *source, double *out)
{
    const int q = space->degree;
    double *values = malloc(space->cells * sizeof(double));

    if (!values)
        return self->host->fail(self, HW_FAIL, "out of memory");
    HwStatus status = source->evaluate(source, 0, 1, space->cells, space->nodes, values);
    if (status == HW_OK)
        status = self->host->project(self, space, source, out);
    for (size_t j = 0; status == HW_OK && j < space->cells; j++, out += q + 1) {
        /* P_k(-1) = (-1)^k. */
        double rest = values[j];
        for (int k = 0; k < q; k++)
            rest = out[k] - rest;
        out[q] = rest;
    }
    free(values);
    return status;
}

static const HwProjection functions = {.size = sizeof functions, .project = project};

HW_PLUGIN(.kind = HW_PROJECTION, .name = "one-sided", .version = "1",
          .help = "keeps the moments below the degree, and the value at each cell's left end",
          .functions = &functions);
