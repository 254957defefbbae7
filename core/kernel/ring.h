/* The condensed system: four unknowns at each node of the ring, coupled to the next node's.
 *
 * SuperLU factorises it in an order that makes every lane independent of the others: within a lane
 * the nodes go by nested dissection, and the lanes' first nodes go last. Its factors are then
 * repacked into small dense blocks, one node of each lane to a vector. */
#pragma once

#include "kernel/jacobian.h"
#include "kernel/layout.h"

typedef struct HwRing HwRing;

/* Borrows the layout. `parts` is 1 for a real system and 2 for a complex one. */
HwRing *hw_ring_new(const HwLayout *layout, int parts);
void hw_ring_free(HwRing *ring);

/* Call this for every cell, and then factorise. */
void hw_ring_add_cell(HwRing *ring, size_t lane, size_t row, const HwCondensedBlock *block);
gboolean hw_ring_factorise(HwRing *ring, GError **error);
/* Stores the factors as floats from then on. */
void hw_ring_narrow(HwRing *ring);

/* Solves in place. `nodes` is [row][slot][stride], with one row more than the layout: the right
 * end of each lane. A lane's end is the next one's start, and their right sides are added. */
void hw_ring_solve(HwRing *ring, size_t stride, double *nodes);
