/* Advances a second solution beside the first, two degrees higher in space and two orders higher in
 * time, and takes it for the exact one. So it sees what the error has grown into: the phase error
 * and the time error of the whole run. */
#include <hamwave/plugin.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const parts[] = {"l2", NULL};

typedef struct Companion {
    HwSpace *space;
    HwStepper *stepper;
    int order;          /* of the run's own integrator */
    double *u;          /* the companion's field */
    double *difference; /* room for another */
} Companion;

static size_t unknowns(const HwSpace *space)
{
    return space->cells * (size_t)(space->degree + 1);
}

static void release(const HwHost *host, Companion *companion)
{
    host->stepper_free(companion->stepper);
    host->space_free(companion->space);
    free(companion->u);
    *companion = (Companion){0};
}

static void destroy(HwModule *self)
{
    release(self->host, self->state);
}

static HwStatus make_stepper(HwModule *self, int order)
{
    Companion *companion = self->state;
    const int stages = (order + 1) / 2 + 1;
    char integrator[32];

    snprintf(integrator, sizeof integrator, "galerkin(order=%d)",
             2 * (stages < HW_MAX_STAGES ? stages : HW_MAX_STAGES));
    self->host->stepper_free(companion->stepper);
    companion->stepper = self->host->stepper_new(self, companion->space, integrator);
    companion->order = order;
    return companion->stepper ? HW_OK : HW_FAIL;
}

/* Replaces the companion by one on the mesh of `space`, whose field is yet to be written. */
static HwStatus renew(HwModule *self, const HwSpace *space, int order)
{
    Companion *companion = self->state;
    const double growth = (space->degree + 2.0) / space->degree;

    destroy(self);
    companion->space = self->host->space_new(self, space->cells, space->nodes, space->degree + 2,
                                             space->penalty * growth * growth);
    if (!companion->space)
        return HW_FAIL;
    if (!(companion->u = calloc(2 * unknowns(companion->space), sizeof(double))))
        return self->host->fail(self, HW_FAIL, "out of memory");
    companion->difference = companion->u + unknowns(companion->space);
    return make_stepper(self, order);
}

static HwStatus start(HwModule *self, const HwSnapshot *first)
{
    const Companion *companion = self->state;
    const HwStatus status = renew(self, first->space, first->order);

    return status == HW_OK ? self->host->initial(self, companion->space, companion->u) : status;
}

static HwStatus advance(HwModule *self, const HwSnapshot *now)
{
    const Companion *companion = self->state;

    /* A resumed run may have another integrator. */
    if (now->order != companion->order && make_stepper(self, now->order) != HW_OK)
        return HW_FAIL;
    return self->host->stepper_advance(companion->stepper, now->tau, companion->u);
}

static HwStatus remesh(HwModule *self, const HwSnapshot *before, const HwSnapshot *after)
{
    Companion *companion = self->state;
    Companion old = *companion;

    (void)before;
    *companion = (Companion){0};
    HwStatus status = renew(self, after->space, after->order);
    if (status == HW_OK)
        status = self->host->transfer(self, old.space, old.u, companion->space, companion->u);
    release(self->host, &old);
    return status;
}

static HwStatus estimate(HwModule *self, const HwSnapshot *now, HwEstimate *out)
{
    const Companion *companion = self->state;
    const size_t modes = (size_t)now->space->degree + 1;
    double *difference = companion->difference;

    memcpy(difference, companion->u, unknowns(companion->space) * sizeof(double));
    for (size_t j = 0; j < now->space->cells; j++)
        for (size_t k = 0; k < modes; k++)
            difference[j * (modes + 2) + k] -= now->u[j * modes + k];
    out->value = self->host->norm(companion->space, difference, out->cells);
    out->parts[0] = sqrt(self->host->dot(companion->space, difference, difference));
    return HW_OK;
}

static HwStatus save(HwModule *self, HwArchive *archive)
{
    const Companion *companion = self->state;
    const double order = companion->order;

    self->host->put(archive, "order", 1, &order);
    self->host->put(archive, "u", unknowns(companion->space), companion->u);
    return self->host->stepper_save(companion->stepper, archive, "stepper");
}

static HwStatus restore(HwModule *self, const HwSpace *space, const HwArchive *archive)
{
    const Companion *companion = self->state;
    size_t orders = 0;
    size_t count = 0;
    const double *order = self->host->get(archive, "order", &orders);
    const double *u = self->host->get(archive, "u", &count);

    if (!order || orders != 1 || !(*order >= 1 && *order < 1000) || !u ||
        count != unknowns(space) + 2 * space->cells)
        return self->host->fail(self, HW_FAIL, "the saved companion does not fit the solution");
    const HwStatus status = renew(self, space, (int)*order);
    if (status != HW_OK)
        return status;
    memcpy(companion->u, u, count * sizeof(double));
    return self->host->stepper_restore(companion->stepper, archive, "stepper");
}

static const HwEstimator functions = {.size = sizeof functions,
                                      .estimate = estimate,
                                      .parts = parts,
                                      .start = start,
                                      .advance = advance,
                                      .remesh = remesh};

HW_PLUGIN(.kind = HW_ESTIMATOR, .name = "companion", .version = "1",
          .help = "the distance to a finer solution run alongside; sees phase and time error too",
          .functions = &functions, .state_size = sizeof(Companion), .destroy = destroy,
          .save = save, .restore = restore);
