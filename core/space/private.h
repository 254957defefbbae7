/* What lies behind an HwSpace, for this folder alone. */
#pragma once

#include "space/basis.h"

/* Made when first needed. Results never depend on whether they were there already. */
typedef struct HwSpaceTables {
    HwRule *rules[HW_MOST_POINTS + 1];
    double *helmholtz;
} HwSpaceTables;

typedef struct HwSpaceData {
    HwSpace space;
    const double *inverse_widths; /* 1 / h of each cell */
    const double *inverse_gaps;   /* 1 / {h} at each node, the last repeating the first */
    HwSpaceTables *tables;
    double storage[];
} HwSpaceData;

static inline const HwSpaceData *hw_space_data(const HwSpace *space)
{
    return (const HwSpaceData *)(const void *)space;
}

/* With tables for the space's degree, and up to twice its modes if there are that many points. */
const HwRule *hw_space_rule(const HwSpace *space, int count);

static inline size_t hw_cell_before(const HwSpace *space, size_t cell)
{
    return cell > 0 ? cell - 1 : space->cells - 1;
}

static inline size_t hw_cell_after(const HwSpace *space, size_t cell)
{
    return cell + 1 < space->cells ? cell + 1 : 0;
}

static inline const double *hw_cell_of(const HwSpace *space, const double *field, size_t cell)
{
    return field + cell * (size_t)(space->degree + 1);
}

/* A sum that carries its own round-off along (Knuth's two-sum). */
typedef struct HwSum {
    double high, low;
} HwSum;

static inline void hw_sum_add(HwSum *sum, double term)
{
    const double high = sum->high + term;
    const double taken = high - sum->high;

    sum->low += (sum->high - (high - taken)) + (term - taken);
    sum->high = high;
}

static inline double hw_sum_value(HwSum sum)
{
    return sum.high + sum.low;
}

/* The mass, the momentum, and (A u, u) / 2 in place of the energy. */
HwInvariants hw_space_quadratic_invariants(const HwSpace *space, const double *u);

/* The part of a cell that one cell of another mesh covers, with a Gauss rule on it. */
typedef struct HwOverlap {
    size_t cell, other;        /* start both at 0 */
    gboolean begun;            /* start at FALSE */
    gboolean whole;            /* the two cells are the same */
    double fraction;           /* of the cell's width */
    double xi[HW_MOST_POINTS]; /* the rule's points in the cell */
    double other_xi[HW_MOST_POINTS];
} HwOverlap;

/* Whether the source is a field on the very same interval. */
gboolean hw_overlap_applies(const HwSpace *space, const HwSource *source);
/* Moves on to the next overlap, from left to right. FALSE after the last. */
gboolean hw_overlap_next(HwOverlap *overlap, const HwSpace *space, const HwSpace *other,
                         const HwRule *rule);
