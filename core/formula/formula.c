#include "formula/formula.h"

#include "base/error.h"
#include "base/text.h"
#include "formula/parse.h"
#include "formula/program.h"

#include <math.h>
#include <string.h>

struct HwFormula {
    HwGraph *graph;
    int root;
    HwProgram programs[3]; /* by derivative */
};

static gboolean refuse_ambiguous(const char *text, GError **error)
{
    int whole = (int)strcspn(text, ",");

    return hw_fail(error, HW_ERROR_INPUT, "%s is ambiguous: write %.*s%s or %.*s.%s", text, whole,
                   text, text + whole + 1, whole, text, text + whole + 1);
}

gboolean hw_formula_number(const char *text, const HwConstants *constants, double *value,
                           GError **error)
{
    g_autofree char *plain = g_strstrip(hw_text_plain(text));
    g_autoptr(HwGraph) graph = hw_graph_new(FALSE);

    if (hw_number_is_ambiguous(plain, ','))
        return refuse_ambiguous(plain, error);
    if (hw_number_read(plain, ',', value) && isfinite(*value))
        return TRUE;
    if (strchr(plain, ',') && !plain[strspn(plain, "+-0123456789,.")])
        return hw_fail(error, HW_ERROR_INPUT,
                       "write one number, with a decimal point and no marks between thousands");
    int root = hw_formula_parse(graph, text, "", constants, error);
    if (root < 0)
        return FALSE;
    if (hw_graph_node(graph, root)->operation != HW_OP_NUMBER) {
        g_autofree char *shown = hw_text_excerpt(plain);
        return hw_fail(error, HW_ERROR_INPUT, "%s is not a finite number", shown);
    }
    *value = hw_graph_node(graph, root)->value;
    return TRUE;
}

/* A lone number may have a decimal comma, as it may anywhere else. */
static int parse(HwGraph *graph, const char *text, const char *variables,
                 const HwConstants *constants, GError **error)
{
    g_autofree char *plain = g_strstrip(hw_text_plain(text));
    double value = 0;

    if (!hw_number_read(plain, ',', &value))
        return hw_formula_parse(graph, text, variables, constants, error);
    return hw_formula_number(text, constants, &value, error) ? hw_graph_number(graph, value) : -1;
}

HwFormula *hw_formula_new(const char *text, const char *variables, const HwConstants *constants,
                          GError **error)
{
    g_autoptr(HwGraph) graph = hw_graph_new(*variables == 'x');
    int node = parse(graph, text, variables, constants, error);

    if (node < 0)
        return NULL;
    HwFormula *formula = g_new(HwFormula, 1);
    formula->root = node;
    for (int derivative = 0; derivative <= 2; derivative++) {
        node = derivative ? hw_graph_derive(graph, node) : node;
        hw_program_compile(&formula->programs[derivative], graph, node);
    }
    formula->graph = g_steal_pointer(&graph);
    return formula;
}

void hw_formula_free(HwFormula *formula)
{
    if (!formula)
        return;
    for (int derivative = 0; derivative <= 2; derivative++)
        hw_program_clear(&formula->programs[derivative]);
    hw_graph_free(formula->graph);
    g_free(formula);
}

void hw_formula_evaluate(const HwFormula *formula, int derivative, size_t count, const double *x,
                         double *out)
{
    hw_formula_evaluate_at(formula, (HwFormulaPlace){0}, derivative, count, x, out);
}

void hw_formula_evaluate_at(const HwFormula *formula, HwFormulaPlace place, int derivative,
                            size_t count, const double *x, double *out)
{
    if (derivative >= 0 && derivative <= 2) {
        hw_program_run(&formula->programs[derivative], place, count, x, out);
        return;
    }
    for (size_t i = 0; i < count; i++)
        out[i] = NAN;
}

int hw_formula_polynomial(const HwFormula *formula, int capacity, double *coefficients)
{
    return hw_graph_polynomial(formula->graph, formula->root, capacity, coefficients);
}
