/* The L2 projection: the field nearest to the function in the mean square. */
#include <hamwave/plugin.h>

static HwStatus project(HwModule *self, const HwSpace *space, const HwSource *source, double *out)
{
    return self->host->project(self, space, source, out);
}

static const HwProjection functions = {.size = sizeof functions, .project = project};

HW_PLUGIN(.kind = HW_PROJECTION, .name = "l2", .version = "1",
          .help = "the L2 projection; keeps the mass, but starts grid-scale oscillations",
          .functions = &functions);
