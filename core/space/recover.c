/* The least-squares fit over a patch of three cells. In polynomials that are orthogonal on the
 * patch it is a plain projection: well conditioned at any degree and for any widths, with no system
 * to solve and no table to keep for each cell.
 *
 * The patch is mapped to -2 <= z <= 2, where the monic Legendre polynomials stay near 1 in size:
 * p_(m+1) = z p_m - fall[m] p_(m-1). */
#include "space/batch.h"

#include <string.h>

typedef struct Fit {
    int modes;
    double fall[HW_MOST_MODES + 1];
    double inverse_norm[HW_MOST_MODES]; /* 1 / the integral of p_m^2 dz */
    HwRow centre[3], radius[3];         /* of the three cells, in z */
    HwRow moments[HW_MOST_MODES];       /* the integrals of w p_m dz */
} Fit;

static void prepare(Fit *fit, int modes)
{
    fit->modes = modes;
    for (int m = 0; m <= modes; m++)
        fit->fall[m] = 4.0 * m * m / (4 * m * m - 1);
    fit->inverse_norm[0] = 0.25;
    for (int m = 1; m < modes; m++)
        fit->inverse_norm[m] = fit->inverse_norm[m - 1] / fit->fall[m];
}

HW_WIDE static void place_cells(Fit *fit, const HwSpace *space, size_t first)
{
    double widths[HW_BATCH + 2];
    size_t cell = hw_cell_before(space, first);

    for (int i = 0; i < HW_BATCH + 2; i++, cell = hw_cell_after(space, cell))
        widths[i] = hw_space_width(space, cell);
    for (int i = 0; i < HW_BATCH; i++) {
        const double scale = 2 / (widths[i] + widths[i + 1] + widths[i + 2]);
        const double left = scale * widths[i];
        const double right = scale * widths[i + 2];

        fit->radius[0].cell[i] = left;
        fit->radius[1].cell[i] = scale * widths[i + 1];
        fit->radius[2].cell[i] = right;
        fit->centre[0].cell[i] = left - 2;
        fit->centre[1].cell[i] = left - right;
        fit->centre[2].cell[i] = 2 - right;
    }
}

HW_WIDE static void add_moments(Fit *fit, int place, const HwRule *rule, const HwRow *values)
{
    for (int i = 0; i < rule->count; i++) {
        HwQuad z[HW_QUADS];
        HwQuad previous[HW_QUADS];
        HwQuad present[HW_QUADS];

        HW_EACH_QUAD (v) {
            z[v] = fit->centre[place].quad[v] + rule->points[i] * fit->radius[place].quad[v];
            previous[v] = rule->weights[i] * fit->radius[place].quad[v] * values[i].quad[v];
            present[v] = z[v] * previous[v];
            fit->moments[0].quad[v] += previous[v];
            fit->moments[1].quad[v] += present[v];
        }
        for (int m = 2; m < fit->modes; m += 2) {
            const double first = fit->fall[m - 1];
            const double second = fit->fall[m];
            HW_EACH_QUAD (v) {
                previous[v] = z[v] * present[v] - first * previous[v];
                present[v] = z[v] * previous[v] - second * present[v];
                fit->moments[m].quad[v] += previous[v];
                fit->moments[m + 1].quad[v] += present[v];
            }
        }
    }
}

/* The fit at the rule's points in the middle cell, by Clenshaw's recurrence. */
HW_WIDE static void evaluate_fit(Fit *fit, const HwRule *rule, HwRow *restrict values)
{
    HwRow *c = fit->moments;

    for (int m = 0; m < fit->modes; m++)
        HW_EACH_QUAD (v)
            c[m].quad[v] *= fit->inverse_norm[m];
    for (int i = 0; i < rule->count; i++) {
        HwQuad z[HW_QUADS];
        HwQuad odd[HW_QUADS];
        HwQuad even[HW_QUADS];

        HW_EACH_QUAD (v) {
            z[v] = fit->centre[1].quad[v] + rule->points[i] * fit->radius[1].quad[v];
            odd[v] = c[fit->modes - 1].quad[v];
            even[v] = c[fit->modes - 2].quad[v] + z[v] * odd[v];
        }
        for (int m = fit->modes - 4; m >= 0; m -= 2)
            HW_EACH_QUAD (v) {
                odd[v] = (c[m + 1].quad[v] - fit->fall[m + 2] * odd[v]) + z[v] * even[v];
                even[v] = (c[m].quad[v] - fit->fall[m + 1] * even[v]) + z[v] * odd[v];
            }
        HW_EACH_QUAD (v)
            values[i].quad[v] = even[v];
    }
}

void hw_space_recover(const HwSpace *space, const double *w, double *out)
{
    const int modes = space->degree + 1;
    const HwRule *inward = hw_space_rule(space, 3 * modes / 2);
    const HwRule *outward = hw_space_rule(space, 2 * modes);
    HwRow coefficients[HW_MOST_MODES];
    HwRow values[HW_MOST_MODES];
    Fit fit;

    prepare(&fit, 2 * modes);
    for (size_t first = 0; first < space->cells; first += HW_BATCH) {
        const size_t starts[3] = {hw_cell_before(space, first), first, hw_cell_after(space, first)};
        HwRow mean; /* of the middle cell: taken out, it leaves no round-off in the slopes */

        place_cells(&fit, space, first);
        memset(fit.moments, 0, (size_t)fit.modes * sizeof(HwRow));
        for (int turn = 1; turn <= 3; turn++) {
            hw_batch_load(space, w, starts[turn % 3], coefficients);
            if (turn == 1)
                mean = coefficients[0];
            HW_EACH_QUAD (v)
                coefficients[0].quad[v] -= mean.quad[v];
            hw_batch_evaluate(inward, modes, coefficients, values);
            add_moments(&fit, turn % 3, inward, values);
        }
        evaluate_fit(&fit, outward, values);
        hw_batch_project(outward, fit.modes, values, coefficients);
        HW_EACH_QUAD (v)
            coefficients[0].quad[v] += mean.quad[v];
        hw_batch_store(space, fit.modes, coefficients, first, out);
    }
}
