/* The jumps alone: the sum of {h}[U_x]^2 + sigma [U]^2 / {h} over the nodes.
 *
 * At even degrees the slope's error is the same at both ends of a cell, so its jumps cancel between
 * equal cells. That leaves [U], which the penalty holds down. Without the weight sigma the estimate
 * would fall far below the error, and faster than it. */
#include <hamwave/plugin.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const HwParameter parameters[] = {
    HW_CHOICE_PARAMETER("weight", "penalty", "penalty|none", "what multiplies [U]^2 / {h}"),
    HW_END_PARAMETERS,
};

enum { SLOPE, VALUE };
static const char *const parts[] = {"slope_jumps", "jumps", NULL};

typedef struct State {
    size_t capacity;
    double *jumps;
} State;

static HwStatus estimate(HwModule *self, const HwSnapshot *now, HwEstimate *out)
{
    const HwSpace *space = now->space;
    const size_t cells = space->cells;
    State *state = self->state;

    if (state->capacity < cells) {
        free(state->jumps);
        state->jumps = malloc(cells * sizeof(double));
        state->capacity = state->jumps ? cells : 0;
    }
    if (!state->jumps)
        return self->host->fail(self, HW_FAIL, "out of memory");
    double *nodes = state->jumps;
    self->host->jumps(space, 0, now->u, nodes);
    self->host->jumps(space, 1, now->u, out->cells);

    const double weight =
        strcmp(self->host->text(self, "weight"), "none") == 0 ? 1 : space->penalty;
    double before = space->nodes[cells] - space->nodes[cells - 1];
    double slopes = 0;
    double values = 0;
    for (size_t j = 0; j < cells; j++) {
        const double width = space->nodes[j + 1] - space->nodes[j];
        const double gap = (before + width) / 2;
        const double slope = gap * out->cells[j] * out->cells[j];
        const double value = weight * nodes[j] * nodes[j] / gap;

        slopes += slope;
        values += value;
        nodes[j] = slope + value;
        before = width;
    }
    for (size_t j = 0; j < cells; j++)
        out->cells[j] = sqrt((nodes[j] + nodes[j + 1 < cells ? j + 1 : 0]) / 2);
    out->parts[SLOPE] = sqrt(slopes);
    out->parts[VALUE] = sqrt(values);
    out->value = sqrt(slopes + values);
    return HW_OK;
}

static void destroy(HwModule *self)
{
    free(((State *)self->state)->jumps);
}

static const HwEstimator functions = {
    .size = sizeof functions, .estimate = estimate, .flags = HW_LOCAL, .parts = parts};

HW_PLUGIN(.kind = HW_ESTIMATOR, .name = "jump", .version = "1",
          .help = "the jumps of the solution and of its slope; the cheapest local indicator",
          .parameters = parameters, .functions = &functions, .state_size = sizeof(State),
          .destroy = destroy);
