/* A projection makes a field of the space from initial data, or from a solution on another mesh.
 * This one interpolates at the Gauss points of each cell. Change it, and then:
 *
 *     hamwave plugin build @FILE@
 *     hamwave plugin check @NAME@.so
 *     hamwave run CASE --set space.projection=./@NAME@.so
 */
#include <hamwave/plugin.h>

enum { MOST_MODES = 21 }; /* no space has a degree above 20 */

static HwStatus project(HwModule *self, const HwSpace *space, const HwSource *source, double *out)
{
    const int modes = space->degree + 1;
    double xi[MOST_MODES], weights[MOST_MODES], x[MOST_MODES], u[MOST_MODES], p[MOST_MODES];
    self->host->gauss(modes, xi, weights);

    /* Each cell takes `modes` numbers of `out`: the factors of P_0, P_1, ... on that cell. */
    for (size_t j = 0; j < space->cells; j++, out += modes) {
        const double left = space->nodes[j], width = space->nodes[j + 1] - left;
        for (int i = 0; i < modes; i++) {
            x[i] = left + width * (xi[i] + 1) / 2;
            out[i] = 0;
        }
        const HwStatus status = source->evaluate(source, 0, 1, (size_t)modes, x, u);
        if (status != HW_OK)
            return status;
        for (int i = 0; i < modes; i++) {
            self->host->legendre(space->degree, 0, xi[i], p);
            for (int k = 0; k < modes; k++)
                out[k] += (k + 0.5) * weights[i] * p[k] * u[i];
        }
    }
    return HW_OK;
}

static const HwProjection functions = {.size = sizeof functions, .project = project};

HW_PLUGIN(.kind = HW_PROJECTION, .name = "@NAME@", .version = "1", .help = "a projection of my own",
          .functions = &functions);
