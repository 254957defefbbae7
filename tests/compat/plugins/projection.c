/* Stands for users' plugins of release 1.0: never change it. It is the L2 projection, taken there
 * and back through the host's solver for A + I. */
#include <hamwave/plugin.h>

#include <stdlib.h>

static HwStatus project(HwModule *self, const HwSpace *space, const HwSource *source, double *out)
{
    const size_t count = space->cells * (size_t)(space->degree + 1);
    double *load = malloc(count * sizeof(double));
    if (!load)
        return self->host->fail(self, HW_FAIL, "out of memory");
    HwStatus status = self->host->project(self, space, source, out);
    if (status == HW_OK) {
        self->host->stiffness(space, out, load);
        for (size_t i = 0; i < count; i++)
            load[i] += out[i];
        status = self->host->helmholtz(self, space, load, out);
    }
    free(load);
    return status;
}

static const HwProjection functions = {sizeof functions, project};

HW_PLUGIN(.kind = HW_PROJECTION, .name = "roundabout", .version = "1.0",
          .help = "the L2 projection, by a detour", .functions = &functions);
