/* Stands for users' plugins of release 1.0: never change it. It is the error of the first state,
 * measured against one of a higher degree, and it counts the steps and the changes of mesh. */
#include <hamwave/plugin.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ERROR, STEPS, REMESHES, NUMBERS };
static const char *const parts[] = {"steps", "remeshes", NULL};

static HwStatus measure(HwModule *self, const HwSnapshot *first, const HwSpace *rich)
{
    const size_t modes = (size_t)first->space->degree + 1;
    double *better = malloc(rich->cells * (modes + 1) * sizeof(double));
    if (!better)
        return self->host->fail(self, HW_FAIL, "out of memory");
    const HwStatus status = self->host->initial(self, rich, better);
    for (size_t i = 0; status == HW_OK && i < rich->cells * modes; i++)
        better[i + i / modes] -= first->u[i];
    if (status == HW_OK)
        ((double *)self->state)[ERROR] = self->host->norm(rich, better, NULL);
    free(better);
    return status;
}

static HwStatus start(HwModule *self, const HwSnapshot *first)
{
    const HwSpace *space = first->space;
    HwSpace *rich = self->host->space_new(self, space->cells, space->nodes, space->degree + 1, 0);
    if (!rich)
        return HW_FAIL;
    const HwStatus status = measure(self, first, rich);
    self->host->space_free(rich);
    return status;
}

static HwStatus advance(HwModule *self, const HwSnapshot *now)
{
    ((double *)self->state)[STEPS] += now->tau > 0;
    return HW_OK;
}

static HwStatus remesh(HwModule *self, const HwSnapshot *before, const HwSnapshot *after)
{
    ((double *)self->state)[REMESHES] += before->space != after->space;
    return HW_OK;
}

static HwStatus estimate(HwModule *self, const HwSnapshot *now, HwEstimate *out)
{
    const double *state = self->state;
    out->value = state[ERROR];
    out->parts[0] = state[STEPS];
    out->parts[1] = state[REMESHES];
    for (size_t j = 0; j < now->space->cells; j++)
        out->cells[j] = state[ERROR] / sqrt((double)now->space->cells);
    return HW_OK;
}

static HwStatus save(HwModule *self, HwArchive *archive)
{
    self->host->put(archive, "state", NUMBERS, self->state);
    return HW_OK;
}

static HwStatus restore(HwModule *self, const HwSpace *space, const HwArchive *archive)
{
    size_t count = 0;
    const double *saved = self->host->get(archive, "state", &count);
    if (count != NUMBERS || !space)
        return self->host->fail(self, HW_FAIL, "%zu numbers came back", count);
    memcpy(self->state, saved, NUMBERS * sizeof(double));
    return HW_OK;
}

static const HwEstimator functions = {sizeof functions, estimate, 0, parts, start, advance, remesh};

HW_PLUGIN(.kind = HW_ESTIMATOR, .name = "first", .version = "1.0",
          .help = "the error of the first state", .functions = &functions,
          .state_size = NUMBERS * sizeof(double), .save = save, .restore = restore);
