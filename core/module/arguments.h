/* The values of a plugin's parameters, checked against its table. */
#pragma once

#include "formula/formula.h"

#include <hamwave/plugin.h>

typedef struct HwArgument {
    const HwParameter *parameter;
    char *text;         /* in a form that reads back as the same value */
    double number;      /* for a choice, its index; NaN for a formula */
    HwFormula *formula; /* or NULL */
} HwArgument;

typedef struct HwArguments {
    size_t count;
    HwArgument *values; /* in the order of the table */
    char *label;        /* NULL unless an estimator was given one */
} HwArguments;

/* Each of `items` is "value" or "name=value". Clear `arguments` after a failure too. */
gboolean hw_arguments_read(HwArguments *arguments, const HwPlugin *plugin, GStrv items,
                           const HwConstants *constants, GError **error);
void hw_arguments_clear(HwArguments *arguments);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(HwArguments, hw_arguments_clear)

/* NULL if there is no such parameter. */
const HwArgument *hw_arguments_find(const HwArguments *arguments, const char *name);
/* "(a=1, b=2)", or "" if there are none. Free it with g_free. */
char *hw_arguments_text(const HwArguments *arguments);

/* "an integer from 2 to 16", say. Free it with g_free. */
char *hw_parameter_range(const HwParameter *parameter);
