/* The Ritz projection: (A + I) R = (A + I) u.
 *
 * Write R = P u + d, with P the L2 projection and e = u - P u. As e is orthogonal to the space,
 * integrating by parts leaves nothing but terms at the nodes:
 *
 *     ((A + I) d, psi) = sum {e}[psi_x] - {e_x}[psi] + sigma [e][psi] / {h}.
 *
 * So no large terms cancel, and a kink inside a cell, which u_xx would miss, counts in full. */
#include <hamwave/plugin.h>

#include <math.h>
#include <stdlib.h>

/* How far R may lie from P u, as a fraction of the range of u. Resolved data stay well below it. */
static const double farthest = 0.05;

/* At each node, [derivative][side], with side 0 on the left of the node. */
typedef struct Traces {
    double *at[2][2];
} Traces;

static HwStatus find_traces(const HwSpace *space, const HwSource *source, const Traces *traces)
{
    HwStatus status = HW_OK;

    for (int i = 0; i < 4 && status == HW_OK; i++)
        status = source->evaluate(source, i / 2, i % 2 ? 1 : -1, space->cells, space->nodes,
                                  traces->at[i / 2][i % 2]);
    return status;
}

static double allowed_distance(const HwSpace *space, const Traces *u, const double *projection)
{
    double low = HUGE_VAL;
    double high = -HUGE_VAL;

    for (size_t j = 0; j < space->cells; j++) {
        const double *c = projection + j * (size_t)(space->degree + 1);
        double variance = 0;

        for (int k = 1; k <= space->degree; k++)
            variance += c[k] * c[k] / (2 * k + 1);
        low = fmin(low, fmin(c[0] - sqrt(variance), u->at[0][1][j]));
        high = fmax(high, fmax(c[0] + sqrt(variance), u->at[0][1][j]));
    }
    return farthest * (high - low) + 1e-10 * fabs(high);
}

/* Turns the traces of u into those of e. */
static void subtract_traces(const HwSpace *space, const double *c, const Traces *traces)
{
    for (size_t j = 0; j < space->cells; j++) {
        const size_t next = j + 1 < space->cells ? j + 1 : 0;
        const double width = space->nodes[j + 1] - space->nodes[j];

        for (int k = 0; k <= space->degree; k++, c++) {
            const double sign = k % 2 ? -1 : 1;
            const double slope = k * (k + 1) / width * *c;
            traces->at[0][1][j] -= sign * *c;
            traces->at[1][1][j] += sign * slope;
            traces->at[0][0][next] -= *c;
            traces->at[1][0][next] -= slope;
        }
    }
}

/* The field (A + I) d, added to `load`. */
static void lift(const HwSpace *space, const Traces *e, double *load)
{
    const size_t modes = (size_t)space->degree + 1;

    for (size_t j = 0; j < space->cells; j++) {
        const size_t before = (j > 0 ? j : space->cells) - 1;
        const double left = space->nodes[before + 1] - space->nodes[before];
        const double right = space->nodes[j + 1] - space->nodes[j];
        const double mean = (e->at[0][0][j] + e->at[0][1][j]) / 2;
        const double jump = e->at[0][0][j] - e->at[0][1][j];
        const double flux =
            space->penalty * jump * 2 / (left + right) - (e->at[1][0][j] + e->at[1][1][j]) / 2;

        for (size_t k = 0; k < modes; k++) {
            const double slope = (double)(k * (k + 1));
            const double norm = (double)(2 * k + 1);
            load[before * modes + k] += norm / left * (mean * slope / left + flux);
            load[j * modes + k] += (k % 2 ? -norm : norm) / right * (mean * slope / right - flux);
        }
    }
}

/* The mean of d is 0, but for the round-off of loads that are huge on tiny cells. */
static void remove_mean(const HwSpace *space, double *d)
{
    const size_t modes = (size_t)space->degree + 1;
    double mass = 0;

    for (size_t j = 0; j < space->cells; j++)
        mass += (space->nodes[j + 1] - space->nodes[j]) * d[j * modes];
    for (size_t j = 0; j < space->cells; j++)
        d[j * modes] -= mass / (space->nodes[space->cells] - space->nodes[0]);
}

/* Adds d to the projection, unless it is too large somewhere. */
static void correct(HwModule *self, const HwSpace *space, const double *d, double allowed,
                    double *out)
{
    const size_t modes = (size_t)space->degree + 1;

    for (size_t j = 0; j < space->cells; j++) {
        double size = 0;
        for (size_t k = 0; k < modes; k++)
            size += fabs(d[j * modes + k]);
        if (!(size <= allowed)) {
            self->host->warn(
                self, "the Ritz projection lies far from the L2 projection, as it does for "
                      "data that jump or that the mesh does not resolve: l2 is used instead");
            return;
        }
    }
    for (size_t i = 0; i < space->cells * modes; i++)
        out[i] += d[i];
}

static HwStatus project(HwModule *self, const HwSpace *space, const HwSource *source, double *out)
{
    const size_t cells = space->cells;
    const size_t unknowns = cells * (size_t)(space->degree + 1);
    double *work = calloc(4 * cells + 2 * unknowns, sizeof(double));

    if (!work)
        return self->host->fail(self, HW_FAIL, "out of memory");
    const Traces traces = {{{work, work + cells}, {work + 2 * cells, work + 3 * cells}}};
    double *load = work + 4 * cells;
    double *d = load + unknowns;

    HwStatus status = self->host->project(self, space, source, out);
    if (status == HW_OK)
        status = find_traces(space, source, &traces);
    if (status == HW_OK) {
        const double allowed = allowed_distance(space, &traces, out);
        subtract_traces(space, out, &traces);
        lift(space, &traces, load);
        status = self->host->helmholtz(self, space, load, d);
        remove_mean(space, d);
        if (status == HW_OK)
            correct(self, space, d, allowed, out);
    }
    free(work);
    return status;
}

static const HwProjection functions = {.size = sizeof functions, .project = project};

HW_PLUGIN(.kind = HW_PROJECTION, .name = "ritz", .version = "1",
          .help = "the projection in the energy norm; the smoothest start for smooth data",
          .functions = &functions);
