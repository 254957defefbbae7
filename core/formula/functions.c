#include "formula/functions.h"

static int build_plain(HwGraph *graph, const HwFunction *function, const int *arguments)
{
    return hw_graph_unary(graph, function->operation, arguments[0]);
}

static int build_sqrt(HwGraph *graph, G_GNUC_UNUSED const HwFunction *function,
                      const int *arguments)
{
    return hw_graph_power(graph, arguments[0], 0.5);
}

static int build_sign(HwGraph *graph, G_GNUC_UNUSED const HwFunction *function,
                      const int *arguments)
{
    return hw_graph_unary(graph, HW_OP_SIGN, hw_graph_leaning(graph, arguments[0]));
}

static int build_heaviside(HwGraph *graph, const HwFunction *function, const int *arguments)
{
    return hw_graph_scale(graph, 0.5,
                          hw_graph_add(graph, HW_ONE, build_sign(graph, function, arguments)));
}

static int comparison(HwGraph *graph, const int *arguments)
{
    return hw_graph_leaning(graph, hw_graph_subtract(graph, arguments[0], arguments[1]));
}

static int build_min(HwGraph *graph, G_GNUC_UNUSED const HwFunction *function, const int *arguments)
{
    return hw_graph_select(graph, comparison(graph, arguments), arguments[0], arguments[1]);
}

static int build_max(HwGraph *graph, G_GNUC_UNUSED const HwFunction *function, const int *arguments)
{
    return hw_graph_select(graph, comparison(graph, arguments), arguments[1], arguments[0]);
}

/* a - period floor(turns). The floor compares a small remainder with 0, so that the lean still
 * counts after many turns. */
static int reduce(HwGraph *graph, int a, int period, int turns)
{
    int nearest = hw_graph_unary(graph, HW_OP_ROUND, turns);
    int beyond = hw_graph_leaning(graph, hw_graph_subtract(graph, turns, nearest));
    int whole = hw_graph_select(graph, beyond, hw_graph_subtract(graph, nearest, HW_ONE), nearest);

    return hw_graph_subtract(graph, a, hw_graph_multiply(graph, period, whole));
}

static int build_mod(HwGraph *graph, G_GNUC_UNUSED const HwFunction *function, const int *arguments)
{
    return reduce(graph, arguments[0], arguments[1],
                  hw_graph_divide(graph, arguments[0], arguments[1]));
}

static int build_wrap(HwGraph *graph, G_GNUC_UNUSED const HwFunction *function,
                      const int *arguments)
{
    int turns = hw_graph_divide(graph, arguments[0], arguments[1]);

    return reduce(graph, arguments[0], arguments[1],
                  hw_graph_add(graph, turns, hw_graph_number(graph, 0.5)));
}

static int build_jacobi(HwGraph *graph, const HwFunction *function, const int *arguments)
{
    int amplitude = hw_graph_binary(graph, HW_OP_AMPLITUDE, arguments[0], arguments[1]);

    if (function->operation == HW_OP_AMPLITUDE)
        return hw_graph_dn(graph, amplitude, arguments[1]);
    return hw_graph_unary(graph, function->operation, amplitude);
}

static const HwFunction functions[] = {
    {"sin", 1, HW_OP_SIN, build_plain},       {"cos", 1, HW_OP_COS, build_plain},
    {"tan", 1, HW_OP_TAN, build_plain},       {"asin", 1, HW_OP_ASIN, build_plain},
    {"acos", 1, HW_OP_ACOS, build_plain},     {"atan", 1, HW_OP_ATAN, build_plain},
    {"sinh", 1, HW_OP_SINH, build_plain},     {"cosh", 1, HW_OP_COSH, build_plain},
    {"tanh", 1, HW_OP_TANH, build_plain},     {"sech", 1, HW_OP_SECH, build_plain},
    {"csch", 1, HW_OP_CSCH, build_plain},     {"asinh", 1, HW_OP_ASINH, build_plain},
    {"acosh", 1, HW_OP_ACOSH, build_plain},   {"atanh", 1, HW_OP_ATANH, build_plain},
    {"exp", 1, HW_OP_EXP, build_plain},       {"log", 1, HW_OP_LOG, build_plain},
    {"abs", 1, HW_OP_ABS, build_plain},       {"erf", 1, HW_OP_ERF, build_plain},
    {"ellipk", 1, HW_OP_ELLIPK, build_plain}, {"sqrt", 1, .build = build_sqrt},
    {"sign", 1, .build = build_sign},         {"heaviside", 1, .build = build_heaviside},
    {"min", 2, .build = build_min},           {"max", 2, .build = build_max},
    {"mod", 2, .build = build_mod},           {"wrap", 1, .build = build_wrap},
    {"sn", 2, HW_OP_SIN, build_jacobi},       {"cn", 2, HW_OP_COS, build_jacobi},
    {"dn", 2, HW_OP_AMPLITUDE, build_jacobi},
};

const HwFunction *hw_function_find(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(functions); i++)
        if (g_ascii_strcasecmp(name, functions[i].name) == 0)
            return &functions[i];
    return NULL;
}

void hw_function_list(GPtrArray *names)
{
    for (size_t i = 0; i < G_N_ELEMENTS(functions); i++)
        g_ptr_array_add(names, (gpointer)functions[i].name);
}

const char *hw_function_translate(const char *name)
{
    static const char *const translations[][2] = {
        {"ln", "log(z)"},         {"log10", "log(z)/log(10)"}, {"log2", "log(z)/log(2)"},
        {"pow", "a^b"},           {"sgn", "sign(z)"},          {"cot", "1/tan(z)"},
        {"sec", "1/cos(z)"},      {"csc", "1/sin(z)"},         {"coth", "1/tanh(z)"},
        {"step", "heaviside(z)"}, {"erfc", "1 - erf(z)"},      {"floor", "z - mod(z, 1)"},
        {"sinc", "sin(z)/z"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(translations); i++)
        if (g_ascii_strcasecmp(name, translations[i][0]) == 0)
            return translations[i][1];
    return NULL;
}
