/* Stands for users' plugins of release 1.0: never change it. It is the implicit midpoint rule, by
 * a step and a residual of its own. */
#include <hamwave/plugin.h>

#include <stdlib.h>

static size_t unknowns(const HwSpace *space)
{
    return space->cells * (size_t)(space->degree + 1);
}

static HwStatus describe(HwModule *self, HwMethod *method)
{
    (void)self;
    method->order = 2;
    method->keeps = HW_KEEPS_MASS;
    method->stages = 1;
    method->coupling[0][0] = 0.5;
    return HW_OK;
}

static HwStatus residual(HwModule *self, const HwStep *step, const double *z, double *out)
{
    const size_t count = unknowns(step->space);
    double *potential = malloc(count * sizeof(double));
    if (!potential)
        return self->host->fail(self, HW_FAIL, "out of memory");
    for (size_t i = 0; i < count; i++)
        step->mean[i] = step->start[i] + z[i] / 2;
    const HwStatus status = self->host->flux(self->equation, step->space, step->mean, potential);
    self->host->stiffness(step->space, step->mean, out);
    for (size_t i = 0; i < count; i++)
        potential[i] += self->equation->dispersion * out[i];
    self->host->gradient(step->space, potential, out);
    for (size_t i = 0; i < count; i++)
        out[i] = step->tau * out[i] - z[i];
    free(potential);
    return status;
}

static HwStatus advance(HwModule *self, const HwStep *step)
{
    const HwStatus status = self->host->solve_stages(step, residual, step->end);
    for (size_t i = 0; i < unknowns(step->space); i++) {
        step->mean[i] = step->start[i] + step->end[i] / 2;
        step->end[i] += step->start[i];
    }
    return status;
}

static const HwIntegrator functions = {sizeof functions, describe, advance};

HW_PLUGIN(.kind = HW_INTEGRATOR, .name = "midpoint", .version = "1.0",
          .help = "the implicit midpoint rule", .functions = &functions);
