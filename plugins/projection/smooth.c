/* For a change of mesh: the L2 projection of the recovered field, which has lost the jumps and
 * kinks of the old mesh. The scheme does not damp, so on a new mesh they would ring for ever. */
#include <hamwave/plugin.h>

#include <stdlib.h>
#include <string.h>

#define MAX_DEGREE 20 /* of a space; the fit's modes beyond it are dropped */

static HwStatus project_fit(HwModule *self, const HwSpace *space, const HwSource *source,
                            const HwSpace *rich, double *out)
{
    const size_t modes = 2 * (size_t)source->space->degree + 2;
    const size_t kept = (size_t)rich->degree + 1;
    double *fit = malloc(rich->cells * modes * sizeof(double));

    if (!fit)
        return self->host->fail(self, HW_FAIL, "out of memory");
    self->host->recover(source->space, source->field, fit);
    for (size_t j = 1; kept < modes && j < rich->cells; j++)
        memmove(fit + j * kept, fit + j * modes, kept * sizeof(double));

    const HwSource recovered = {.size = sizeof recovered, .space = rich, .field = fit};
    const HwStatus status = self->host->project(self, space, &recovered, out);
    free(fit);
    return status;
}

static HwStatus project(HwModule *self, const HwSpace *space, const HwSource *source, double *out)
{
    const HwSpace *from = source->space;

    if (!from)
        return self->host->project(self, space, source, out);

    /* The penalty plays no part, but must be large enough for the degree. */
    const int degree = 2 * from->degree < MAX_DEGREE ? 2 * from->degree + 1 : MAX_DEGREE;
    HwSpace *rich =
        self->host->space_new(self, from->cells, from->nodes, degree, 9 * from->penalty);
    if (!rich)
        return HW_FAIL;
    const HwStatus status = project_fit(self, space, source, rich, out);
    self->host->space_free(rich);
    return status;
}

static const HwProjection functions = {.size = sizeof functions, .project = project};

HW_PLUGIN(.kind = HW_PROJECTION, .name = "smooth", .version = "1",
          .help = "for a change of mesh: the L2 projection of a smooth fit to the old solution",
          .functions = &functions);
