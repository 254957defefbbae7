/* The work across the stages of a step, point by point. */
#include "kernel/vector/vector.h"

#include <float.h>

BODY Vec weighted(const int stages, const double *weights, const Vec *z, Vec sum)
{
    UNROLL
    for (int l = 0; l < stages; l++)
        sum += weights[l] * z[l];
    return sum;
}

BODY void mix_body(const int stages, const double *restrict matrix, size_t count, const Vec *in,
                   Vec *out)
{
    for (size_t i = 0; i < count; i++, in += stages, out += stages) {
        Vec z[HW_MAX_STAGES];
        UNROLL
        for (int l = 0; l < stages; l++)
            z[l] = in[l];
        UNROLL
        for (int k = 0; k < stages; k++) {
            const double *row = matrix + (ptrdiff_t)k * HW_MAX_STAGES;
            out[k] = weighted(stages - 1, row + 1, z + 1, row[0] * z[0]);
        }
    }
}

static void mix(int stages, const double *matrix, size_t count, const double *in,
                double *out){BY_STAGES(stages, mix_body, matrix, count, reading(in), writing(out))}

BODY void combine_body(const int stages, const double *restrict weights, size_t count,
                       const Vec *base, const Vec *z, Vec *out)
{
    for (size_t i = 0; i < count; i++, z += stages)
        out[i] = base[i] + weighted(stages - 1, weights + 1, z + 1, weights[0] * z[0]);
}

static void combine(int stages, const double *weights, size_t count, const double *base,
                    const double *z, double *out){
    BY_STAGES(stages, combine_body, weights, count, reading(base), reading(z), writing(out))}

/* u[j] <- p(u[j]). The quadratic and the cubic, KdV and mKdV, get loops of known length. */
BODY void horner(const int width, int degree, const double *coefficients, Vec *u)
{
    Vec value[HW_OVERRUN];
    UNROLL
    for (int j = 0; j < width; j++)
        value[j] = splat(coefficients[degree]);
    for (int power = degree - 1; power >= 0; power--) {
        UNROLL
        for (int j = 0; j < width; j++)
            value[j] = value[j] * u[j] + coefficients[power];
    }
    UNROLL
    for (int j = 0; j < width; j++)
        u[j] = value[j];
}

/* Takes as many points at once as leave their sums in registers, to hide the latency. */
BODY void polynomial_body(const int stages, const HwMethod *restrict method, int degree,
                          const double *restrict coefficients, size_t count, const Vec *base,
                          Vec *z)
{
    const int width = stages <= 2 ? 4 : stages == 3 ? 3 : stages <= 6 ? 2 : 1;
    for (size_t i = 0; i < count; i += (size_t)width, z += (ptrdiff_t)width * stages) {
        Vec sum[HW_OVERRUN][HW_MAX_STAGES];
        UNROLL
        for (int j = 0; j < width * stages; j++)
            sum[j / stages][j % stages] = splat(0);
        for (int t = 0; t < method->points; t++) {
            Vec u[HW_OVERRUN];
            UNROLL
            for (int j = 0; j < width; j++)
                u[j] = weighted(stages, method->values[t], z + (ptrdiff_t)j * stages,
                                base[i + (size_t)j]);
            horner(width, degree, coefficients, u);
            UNROLL
            for (int j = 0; j < width * stages; j++)
                sum[j % width][j / width] += method->weights[j / width][t] * u[j % width];
        }
        UNROLL
        for (int j = 0; j < width * stages; j++)
            z[j] = sum[j / stages][j % stages];
    }
}

static void polynomial(const HwMethod *method, int degree, const double *coefficients, size_t count,
                       const double *base, double *z)
{
    const Vec *from = reading(base);
    Vec *to = writing(z);
    if (degree == 2) {
        BY_STAGES(method->stages, polynomial_body, method, 2, coefficients, count, from, to)
    } else if (degree == 3) {
        BY_STAGES(method->stages, polynomial_body, method, 3, coefficients, count, from, to)
    } else {
        BY_STAGES(method->stages, polynomial_body, method, degree, coefficients, count, from, to)
    }
}

BODY void expand_body(const int stages, const HwMethod *restrict method, size_t count,
                      const Vec *base, const Vec *z, Vec *restrict out)
{
    for (int t = 0; t <= method->points; t++, out += count) {
        const double *weights = t < method->points ? method->values[t] : method->advance;
        for (size_t i = 0; i < count; i++)
            out[i] = weighted(stages, weights, z + i * (size_t)stages, base[i]);
    }
}

static void expand(const HwMethod *method, size_t count, const double *base, const double *z,
                   double *out){
    BY_STAGES(method->stages, expand_body, method, count, reading(base), reading(z), writing(out))}

/* The multiple of z that takes the defect f(U1) - f(U0) - sum n_k z_k out of n. A defect within
 * round-off is left alone: where z is small, it would become noise of any size. */
BODY Vec mending(const int stages, const HwMend *mend, size_t i, Vec u, const Vec *z, const Vec *n)
{
    const Vec before = reading(mend->before)[i];
    const Vec after = reading(mend->after)[i];
    Vec defect = after - before;
    Vec length = splat(DBL_MIN);
    UNROLL
    for (int k = 0; k < stages; k++) {
        defect -= n[k] * z[k];
        length += z[k] * z[k];
    }
    const Vec size = magnitude(before) + magnitude(after) + magnitude(u * n[0]);
    const Mask within = magnitude(defect) < 2 * DBL_EPSILON * size + mend->noise;
    return (Vec)((Mask)defect & ~within) / length;
}

BODY void collect_body(const int stages, const HwMethod *restrict method, size_t count,
                       const Vec *base, const Vec *slopes, const HwMend *restrict mend, Vec *z)
{
    for (size_t i = 0; i < count; i++, z += stages) {
        Vec n[HW_MAX_STAGES];
        UNROLL
        for (int k = 0; k < stages; k++)
            n[k] = method->weights[k][0] * slopes[i];
        for (int t = 1; t < method->points; t++) {
            const Vec slope = slopes[(size_t)t * count + i];
            UNROLL
            for (int k = 0; k < stages; k++)
                n[k] += method->weights[k][t] * slope;
        }
        const Vec multiple = mend ? mending(stages, mend, i, base[i], z, n) : splat(0);
        UNROLL
        for (int k = 0; k < stages; k++)
            z[k] = n[k] + multiple * z[k];
    }
}

static void collect(const HwMethod *method, size_t count, const double *base, const double *slopes,
                    const HwMend *mend, double *z)
{
    BY_STAGES(method->stages, collect_body, method, count, reading(base), reading(slopes), mend,
              writing(z))
}

const HwStageKernels IN_THIS_SET(hw_stage_kernels) = {mix, combine, polynomial, expand, collect};
