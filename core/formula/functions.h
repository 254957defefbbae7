/* The functions that a formula may call. */
#pragma once

#include "formula/graph.h"

typedef struct HwFunction HwFunction;
struct HwFunction {
    const char *name;
    int arity;
    HwOperation operation; /* for those that are one operation, or end in one */
    /* The node of a call. wrap gets the length of the domain as a second argument. */
    int (*build)(HwGraph *graph, const HwFunction *function, const int *arguments);
};

/* Ignores case. NULL if there is none. */
const HwFunction *hw_function_find(const char *name);
/* Lends every name to `names`. */
void hw_function_list(GPtrArray *names);
/* How to write what other languages call `name`, or NULL. */
const char *hw_function_translate(const char *name);
