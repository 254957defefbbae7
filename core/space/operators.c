/* The linear operators and quadratic forms. Each is one pass over the cells that costs a few
 * operations for each coefficient, and sees its neighbours only through jumps and slopes. */
#include "space/private.h"

#include <math.h>

/* A body is inlined once for each common number of modes, so that its loops unroll. */
#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 10")
/* clang-format off */
#define WITH_MODES(body, space, ...)                                                               \
    switch ((space)->degree) {                                                                     \
    case 1: body(2, space, __VA_ARGS__); break;                                                    \
    case 2: body(3, space, __VA_ARGS__); break;                                                    \
    case 3: body(4, space, __VA_ARGS__); break;                                                    \
    case 4: body(5, space, __VA_ARGS__); break;                                                    \
    case 5: body(6, space, __VA_ARGS__); break;                                                    \
    case 6: body(7, space, __VA_ARGS__); break;                                                    \
    case 7: body(8, space, __VA_ARGS__); break;                                                    \
    case 8: body(9, space, __VA_ARGS__); break;                                                    \
    default: body((space)->degree + 1, space, __VA_ARGS__);                                        \
    }
/* clang-format on */

/* -0.0 + x is x for every x, so the compiler may drop the first addition of a sum. */
#define EMPTY_SUM (-0.0)

/* A cell seen from its ends. The mean is kept apart so that it cancels exactly in a jump. */
typedef struct Ends {
    double mean, left, right, left_slope, right_slope;
} Ends;

typedef struct Node {
    double jump, slope_jump, slope; /* [w], [w_x] and {w_x} */
} Node;

/* The way along the mesh: the nodes on both sides of the present cell, and the next cell. */
typedef struct Walk {
    Node left, right;
    Ends ahead;
} Walk;

INLINE Ends ends_of(int modes, const HwSpace *space, const double *w, size_t cell)
{
    const double *c = w + cell * (size_t)modes;
    const double scale = hw_space_data(space)->inverse_widths[cell];
    double even = EMPTY_SUM;
    double odd = EMPTY_SUM;
    double even_slope = EMPTY_SUM;
    double odd_slope = EMPTY_SUM;

    UNROLLED
    for (int k = 1; k < modes; k += 2) {
        odd += c[k];
        odd_slope += k * (k + 1) * c[k];
        if (k + 1 < modes) {
            even += c[k + 1];
            even_slope += (k + 1) * (k + 2) * c[k + 1];
        }
    }
    return (Ends){c[0], even - odd, even + odd, scale * (odd_slope - even_slope),
                  scale * (odd_slope + even_slope)};
}

INLINE Node node_between(Ends before, Ends after)
{
    return (Node){(before.mean - after.mean) + (before.right - after.left),
                  before.right_slope - after.left_slope,
                  (before.right_slope + after.left_slope) / 2};
}

INLINE Walk walk_start(int modes, const HwSpace *space, const double *w)
{
    const Ends first = ends_of(modes, space, w, 0);

    return (Walk){.right = node_between(ends_of(modes, space, w, space->cells - 1), first),
                  .ahead = first};
}

INLINE Walk walk_to(int modes, const HwSpace *space, const double *w, size_t cell, Walk walk)
{
    const Ends ahead = ends_of(modes, space, w, hw_cell_after(space, cell));

    return (Walk){walk.right, node_between(walk.ahead, ahead), ahead};
}

/* tails[k] = c[k+1] + c[k+3] + ..., which is half the integral of w_x P_k over the cell. */
INLINE void sum_tails(int modes, const double *c, double *tails)
{
    double present = EMPTY_SUM;
    double other = EMPTY_SUM;

    UNROLLED
    for (int k = modes - 1; k >= 0; k--) {
        const double next = other + c[k];
        tails[k] = other = present;
        present = next;
    }
}

/* h/4 times the integral of w_x^2 over a cell. */
INLINE double slope_square(int modes, const double *c)
{
    double tails[HW_MAX_DEGREE + 1];
    double sum = EMPTY_SUM;

    sum_tails(modes, c, tails);
    UNROLLED
    for (int k = 0; k < modes - 1; k++)
        sum += (2 * k + 1) * tails[k] * tails[k];
    return sum;
}

/* The mean of v w over a cell. */
INLINE double mean_product(int modes, const double *v, const double *w)
{
    double sum = EMPTY_SUM;

    UNROLLED
    for (int k = modes - 1; k >= 0; k--)
        sum += 1.0 / (2 * k + 1) * v[k] * w[k];
    return sum;
}

INLINE void gradient(int modes, const HwSpace *space, const double *w, double *restrict out)
{
    Walk walk = walk_start(modes, space, w);

    for (size_t j = 0; j < space->cells; j++, out += modes) {
        const double scale = 2 * hw_space_data(space)->inverse_widths[j];
        double tails[HW_MAX_DEGREE + 1];

        walk = walk_to(modes, space, w, j, walk);
        const double even = (walk.right.jump + walk.left.jump) / 4;
        const double odd = (walk.right.jump - walk.left.jump) / 4;
        sum_tails(modes, w + j * (size_t)modes, tails);
        UNROLLED
        for (int k = 0; k < modes; k++)
            out[k] = (2 * k + 1) * scale * (tails[k] - (k % 2 ? odd : even));
    }
}

void hw_space_gradient(const HwSpace *space, const double *w,
                       double *out){WITH_MODES(gradient, space, w, out)}

INLINE void stiffness(int modes, const HwSpace *space, const double *w, double *restrict out)
{
    const HwSpaceData *data = hw_space_data(space);
    Walk walk = walk_start(modes, space, w);
    double right = space->penalty * data->inverse_gaps[0] * walk.right.jump - walk.right.slope;

    for (size_t j = 0; j < space->cells; j++, out += modes) {
        const double scale = data->inverse_widths[j];
        const double left = right;
        double tails[HW_MAX_DEGREE + 1];
        double volume = EMPTY_SUM; /* the integral of w_x psi_x, times h */
        double other = EMPTY_SUM;

        walk = walk_to(modes, space, w, j, walk);
        right = space->penalty * data->inverse_gaps[j + 1] * walk.right.jump - walk.right.slope;
        const double even = walk.right.jump - walk.left.jump;
        const double odd = walk.right.jump + walk.left.jump;
        sum_tails(modes, w + j * (size_t)modes, tails);
        out[0] = scale * (right - left);
        UNROLLED
        for (int k = 1; k < modes; k++) {
            const double next = other + (8 * k - 4) * tails[k - 1];
            other = volume;
            volume = next;
            const double inner = volume - 0.5 * k * (k + 1) * (k % 2 ? odd : even);
            out[k] = (2 * k + 1) * scale * (scale * inner + (k % 2 ? right + left : right - left));
        }
    }
}

void hw_space_stiffness(const HwSpace *space, const double *w,
                        double *out){WITH_MODES(stiffness, space, w, out)}

INLINE void jumps(int modes, const HwSpace *space, int derivative, const double *w,
                  double *restrict out)
{
    Ends before = ends_of(modes, space, w, space->cells - 1);

    for (size_t j = 0; j < space->cells; j++) {
        const Ends after = ends_of(modes, space, w, j);
        const Node node = node_between(before, after);
        out[j] = derivative ? node.slope_jump : node.jump;
        before = after;
    }
}

void hw_space_jumps(const HwSpace *space, int derivative, const double *w, double *out)
{
    if (derivative) {
        WITH_MODES(jumps, space, 1, w, out)
    } else {
        WITH_MODES(jumps, space, 0, w, out)
    }
}

INLINE void reconstruct(int modes, const HwSpace *space, const double *w, double *restrict out)
{
    const double sign = modes % 2 ? 1 : -1;
    Walk walk = walk_start(modes, space, w);

    for (size_t j = 0; j < space->cells; j++, out += modes + 1) {
        const double *c = w + j * (size_t)modes;

        walk = walk_to(modes, space, w, j, walk);
        UNROLLED
        for (int k = 0; k < modes - 1; k++)
            out[k] = c[k];
        out[modes - 1] = c[modes - 1] + (sign * walk.left.jump - walk.right.jump) / 4;
        out[modes] = (-sign * walk.left.jump - walk.right.jump) / 4;
    }
}

void hw_space_reconstruct(const HwSpace *space, const double *w, double *out)
{
    WITH_MODES(reconstruct, space, w, out)
}

/* The slope of w^c is the part of G w below degree q. What that leaves for w^d, up to a constant,
 * are the two Radau polynomials that carry half of the jump at either end. */
void hw_space_discontinuous_part(const HwSpace *space, const double *w, double *out)
{
    const int q = space->degree;
    const double sign = q % 2 ? 1 : -1;
    Walk walk = walk_start(q + 1, space, w);
    double mass = 0;

    for (size_t j = 0; j < space->cells; j++) {
        double *c = out + j * (size_t)(q + 1);

        walk = walk_to(q + 1, space, w, j, walk);
        for (int k = 0; k < q - 1; k++)
            c[k] = 0;
        c[q - 1] = (walk.right.jump - sign * walk.left.jump) / 4;
        c[q] = (walk.right.jump + sign * walk.left.jump) / 4;
        mass += hw_space_width(space, j) * c[0];
    }
    const double mean = mass / (space->nodes[space->cells] - space->nodes[0]);
    for (size_t j = 0; j < space->cells; j++)
        out[j * (size_t)(q + 1)] -= mean;
}

INLINE void dot(int modes, const HwSpace *space, const double *v, const double *w, HwSum *sum)
{
    for (size_t j = 0; j < space->cells; j++, v += modes, w += modes)
        hw_sum_add(sum, hw_space_width(space, j) * mean_product(modes, v, w));
}

double hw_space_dot(const HwSpace *space, const double *v, const double *w)
{
    HwSum sum = {0, 0};

    WITH_MODES(dot, space, v, w, &sum)
    return isfinite(sum.high) ? hw_sum_value(sum) : sum.high;
}

INLINE void norm(int modes, const HwSpace *space, const double *w, double *restrict cells,
                 double *sum)
{
    const HwSpaceData *data = hw_space_data(space);
    Walk walk = walk_start(modes, space, w);

    for (size_t j = 0; j < space->cells; j++) {
        walk = walk_to(modes, space, w, j, walk);
        const double nodes = walk.left.jump * walk.left.jump * data->inverse_gaps[j] +
                             walk.right.jump * walk.right.jump * data->inverse_gaps[j + 1];
        const double share =
            4 * data->inverse_widths[j] * slope_square(modes, w + j * (size_t)modes) + nodes / 2;
        *sum += share;
        if (cells)
            cells[j] = sqrt(share);
    }
}

double hw_space_norm(const HwSpace *space, const double *w, double *cells)
{
    double sum = 0;

    WITH_MODES(norm, space, w, cells, &sum)
    return sqrt(sum);
}

INLINE void quadratic(int modes, const HwSpace *space, const double *u, HwInvariants *out)
{
    const HwSpaceData *data = hw_space_data(space);
    Walk walk = walk_start(modes, space, u);
    HwSum mass = {0, 0};
    HwSum square = {0, 0};
    HwSum form = {0, 0};

    for (size_t j = 0; j < space->cells; j++) {
        const double *c = u + j * (size_t)modes;
        const double width = hw_space_width(space, j);

        walk = walk_to(modes, space, u, j, walk);
        const Node node = walk.left;
        hw_sum_add(&mass, width * c[0]);
        hw_sum_add(&square, width * mean_product(modes, c, c));
        hw_sum_add(&form, 4 * data->inverse_widths[j] * slope_square(modes, c) +
                              node.jump * (space->penalty * data->inverse_gaps[j] * node.jump -
                                           2 * node.slope));
    }
    *out = (HwInvariants){hw_sum_value(mass), hw_sum_value(square) / 2, hw_sum_value(form) / 2};
}

HwInvariants hw_space_quadratic_invariants(const HwSpace *space, const double *u)
{
    HwInvariants invariants;

    WITH_MODES(quadratic, space, u, &invariants)
    return invariants;
}
