/* From the text of a formula to its graph. */
#pragma once

#include "formula/formula.h"
#include "formula/graph.h"

/* The index of the root, or -1. The arguments are as for hw_formula_new; `variables` may be "". */
int hw_formula_parse(HwGraph *graph, const char *text, const char *variables,
                     const HwConstants *constants, GError **error);
