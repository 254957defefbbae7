#include "space/batch.h"

void hw_batch_load(const HwSpace *space, const double *field, size_t first, HwRow *rows)
{
    const size_t modes = (size_t)space->degree + 1;

    if (first + HW_BATCH > space->cells) {
        for (size_t i = 0, j = first; i < HW_BATCH; i++, j = hw_cell_after(space, j))
            for (size_t k = 0; k < modes; k++)
                rows[k].cell[i] = field[j * modes + k];
        return;
    }
    for (size_t k = 0; k < modes; k++) {
        const double *c = field + first * modes + k;
#pragma GCC unroll 16
        for (size_t i = 0; i < HW_BATCH; i++)
            rows[k].cell[i] = c[i * modes];
    }
}

void hw_batch_store(const HwSpace *space, int modes, const HwRow *rows, size_t first, double *field)
{
    const size_t count = MIN(HW_BATCH, space->cells - first);

    for (int k = 0; k < modes; k++) {
        double *c = field + first * (size_t)modes + k;
#pragma GCC unroll 16
        for (size_t i = 0; i < count; i++)
            c[i * (size_t)modes] = rows[k].cell[i];
    }
}

/* Points come in mirrored pairs, on which even modes agree and odd modes differ in sign. */
HW_WIDE static void evaluate(const HwRule *rule, int modes, const HwRow *restrict coefficients,
                             HwRow *restrict values)
{
    for (int i = 0; 2 * i < rule->count; i++) {
        const double *legendre = &rule->values[(ptrdiff_t)i * rule->modes];
        HwQuad even[HW_QUADS];
        HwQuad odd[HW_QUADS];

        HW_EACH_QUAD (v) {
            even[v] = coefficients[0].quad[v];
            odd[v] = legendre[1] * coefficients[1].quad[v];
        }
        for (int k = 2; k < modes; k += 2) {
            HW_EACH_QUAD (v)
                even[v] += legendre[k] * coefficients[k].quad[v];
            if (k + 1 < modes)
                HW_EACH_QUAD (v)
                    odd[v] += legendre[k + 1] * coefficients[k + 1].quad[v];
        }
        HW_EACH_QUAD (v) {
            values[rule->count - 1 - i].quad[v] = even[v] - odd[v];
            values[i].quad[v] = even[v] + odd[v];
        }
    }
}

void hw_batch_evaluate(const HwRule *rule, int modes, const HwRow *coefficients, HwRow *values)
{
    evaluate(rule, modes, coefficients, values);
}

HW_WIDE static void project(const HwRule *rule, int modes, HwRow *restrict values,
                            HwRow *restrict coefficients)
{
    const int last = rule->count - 1;

    for (int i = 0; 2 * i < last; i++)
        HW_EACH_QUAD (v) {
            const HwQuad mirror = values[last - i].quad[v];
            values[last - i].quad[v] = values[i].quad[v] - mirror;
            values[i].quad[v] += mirror;
        }
    for (int k = 0; k < modes; k++) {
        HwQuad sum[HW_QUADS] = {{0}};

        for (int i = 0; 2 * i <= last - k % 2; i++) {
            const double moment = rule->moments[i * rule->modes + k];
            const HwRow *folded = &values[k % 2 ? last - i : i];
            HW_EACH_QUAD (v)
                sum[v] += moment * folded->quad[v];
        }
        HW_EACH_QUAD (v)
            coefficients[k].quad[v] = sum[v];
    }
}

void hw_batch_project(const HwRule *rule, int modes, HwRow *values, HwRow *coefficients)
{
    project(rule, modes, values, coefficients);
}

void hw_batch_differentiate(int modes, HwRow *coefficients)
{
    HwRow sums[2] = {{.cell = {0}}, {.cell = {0}}};

    for (int k = modes - 1; k >= 0; k--)
        HW_EACH_QUAD (v) {
            sums[k % 2].quad[v] += coefficients[k].quad[v];
            coefficients[k].quad[v] = (2.0 * k + 1) * sums[1 - k % 2].quad[v];
        }
}
