/* Recursive descent, on this grammar:
 *
 *     sum     = product {("+" | "-") product}
 *     product = signed {("*" | "/") signed}
 *     signed  = ("+" | "-") signed | primary ["^" signed]
 *     primary = number | name | name "(" sum {"," sum} ")" | "(" sum ")"
 *
 * A product without its sign is refused, with the spelling to use: 1/2x can be read in two ways. */
#include "formula/parse.h"

#include "base/error.h"
#include "base/limits.h"
#include "base/text.h"
#include "formula/constants.h"
#include "formula/functions.h"

#include <math.h>
#include <string.h>

enum { FAILED = -1 };

typedef struct Parser {
    HwGraph *graph;
    const char *variables;
    const HwConstants *constants;
    const char *text;
    const char *at;   /* never on a space */
    const char *last; /* the start of the primary last read */
    int depth;
    GError **error;
} Parser;

static int parse_sum(Parser *parser);
static int parse_signed(Parser *parser);

static G_GNUC_PRINTF(2, 3) int fail(const Parser *parser, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_propagate_error(parser->error,
                      g_error_new_valist(HW_ERROR, HW_ERROR_INPUT, format, arguments));
    va_end(arguments);
    return FAILED;
}

static void advance(Parser *parser, size_t length)
{
    parser->at += length;
    while (g_ascii_isspace(*parser->at))
        parser->at++;
}

static gboolean accept(Parser *parser, const char *symbol)
{
    if (!g_str_has_prefix(parser->at, symbol))
        return FALSE;
    advance(parser, strlen(symbol));
    return TRUE;
}

static char *excerpt_between(const char *start, const char *end)
{
    g_autofree char *part = g_strndup(start, (size_t)(end - start));

    return hw_text_excerpt(g_strstrip(part));
}

/* The end of the number, name, call or group that starts at `at`; `at` itself if none does. */
static const char *primary_end(const char *at)
{
    double value = 0;
    size_t digits = hw_number_scan(at, '.', &value);

    if (digits)
        return at + digits;
    at += hw_name_length(at);
    for (int depth = 0; *at && (depth > 0 || *at == '('); at++) {
        depth += (*at == '(') - (*at == ')');
        if (depth == 0)
            return at + 1;
    }
    return at;
}

/* Says why the formula cannot go on as it does after a complete value. */
static int fail_after_value(const Parser *parser)
{
    const char *at = parser->at;
    g_autofree char *before = excerpt_between(parser->last, at);
    g_autofree char *after = excerpt_between(at, primary_end(at));
    g_autofree char *rest = hw_text_excerpt(at);

    if (!*at)
        return fail(parser, "a '(' is never closed");
    if (*at == ')')
        return fail(parser, "the ')' after '%s' closes nothing", before);
    if (*at == ',' && g_ascii_isdigit(at[-1]) && g_ascii_isdigit(at[1]))
        return fail(parser, "a formula takes no decimal comma: write %s.%.*s", before,
                    (int)MIN(strspn(at + 1, "0123456789"), 20), at + 1);
    if ((g_ascii_isdigit(*at) || *at == '.') && *after && g_ascii_isdigit(*before))
        return fail(parser,
                    "'%s' is followed by the number '%s': write a number with no spaces and one "
                    "point, or put an operator between the two",
                    before, after);
    if (*after)
        return fail(parser, "a product needs its sign: write %s*%s", before, after);
    if (*at == '<' || *at == '>')
        return fail(parser, "formulas have no comparisons: for a > b, write heaviside(a - b)");
    return fail(parser, "an operator should follow '%s', not '%s'", before, rest);
}

static int fail_before_value(const Parser *parser)
{
    g_autofree char *rest = hw_text_excerpt(parser->at);

    if (!*parser->text)
        return fail(parser, "the formula is empty");
    if (!*parser->at)
        return fail(parser, "the formula ends where a value should follow");
    if (*parser->at == '|')
        return fail(parser, "write abs(z) for |z|");
    return fail(parser, "a number, a name or '(' should stand at '%s'", rest);
}

static const char *describe_variables(const char *variables)
{
    if (!*variables)
        return "must be a constant";
    if (variables[1])
        return "is a formula in x and t";
    return *variables == 'u' ? "is a formula in u" : "is a formula in x";
}

static int fail_unknown(const Parser *parser, const char *name)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    g_autofree char *shown = hw_text_excerpt(name);
    gboolean called = *parser->at == '(' || *parser->at == '[';
    char variables[2][2] = {{0}};

    if (!name[1] && strchr("xtu", *name))
        return fail(parser, "'%s' has no meaning here: this %s", name,
                    describe_variables(parser->variables));
    if (*parser->variables == 'u' && *name == 'u' && name[1] && !name[1 + strspn(name + 1, "_xt")])
        return fail(parser,
                    "'%s' has no meaning here: f is the density in u_t - f'(u)_x + b u_xxx = 0, so "
                    "a term a u u_x is f = -a*u^3/6",
                    shown);
    if (called && hw_function_translate(name))
        return fail(parser, "unknown function '%s': write %s", shown, hw_function_translate(name));
    if (*parser->at == '.' && hw_name_length(parser->at + 1))
        return fail(parser, "unknown name '%s': leave out the '%s.'", shown, shown);
    for (int i = 0; !called && i < 2 && parser->variables[i]; i++) {
        variables[i][0] = parser->variables[i];
        g_ptr_array_add(names, variables[i]);
    }
    if (called)
        hw_function_list(names);
    else
        hw_constants_list(parser->constants, names);
    g_ptr_array_add(names, NULL);
    g_autofree char *hint = hw_text_suggest(name, (const char *const *)names->pdata);
    if (!called && !*hint)
        return fail(parser, "unknown name '%s'; give it a value under [constants] first", shown);
    return fail(parser, "unknown %s '%s'%s", called ? "function" : "name", shown, hint);
}

/* For sech^2(x), sin x and Sin[x]. */
static int fail_without_parentheses(Parser *parser, const char *name)
{
    g_autofree char *power = NULL;

    if (accept(parser, "^") || accept(parser, "**")) {
        const char *start = parser->at;
        accept(parser, "-");
        advance(parser, (size_t)(primary_end(parser->at) - parser->at));
        power = excerpt_between(start, parser->at);
    }
    if (g_strcmp0(power, "-1") == 0)
        return fail(parser, "%s^-1 is ambiguous: write the inverse by its name, or 1/%s(z)", name,
                    name);
    g_autofree char *argument = excerpt_between(parser->at, primary_end(parser->at));
    gboolean enclosed = *argument == '(';
    return fail(parser, "the argument of %s follows it at once, in parentheses: write %s%s%s%s%s%s",
                name, name, enclosed ? "" : "(", *argument ? argument : "z", enclosed ? "" : ")",
                power ? "^" : "", power ? power : "");
}

static int build_call(const Parser *parser, const HwFunction *function, int *arguments)
{
    const HwNode *last = hw_graph_node(parser->graph, arguments[function->arity - 1]);
    gboolean elliptic = strstr("sn cn dn ellipk", function->name) != NULL;

    if (elliptic && last->operation == HW_OP_NUMBER && fabs(last->value) > 1)
        return fail(parser, "the modulus k of %s must lie between -1 and 1, and is %s",
                    function->name, hw_number_format(last->value).text);
    if (strcmp(function->name, "wrap") == 0) {
        if (hw_constants_length(parser->constants) == 0)
            return fail(parser, "wrap needs the length of the domain, which is not known here");
        arguments[1] = hw_graph_number(parser->graph, hw_constants_length(parser->constants));
    }
    return function->build(parser->graph, function, arguments);
}

static int parse_call(Parser *parser, const HwFunction *function)
{
    int arguments[2] = {0};
    int count = 0;

    if (!accept(parser, "("))
        return fail_without_parentheses(parser, function->name);
    do {
        int argument = parse_sum(parser);
        if (argument == FAILED)
            return FAILED;
        arguments[count++ > 0] = argument;
    } while (accept(parser, ","));
    if (!accept(parser, ")"))
        return fail_after_value(parser);
    if (count != function->arity)
        return fail(parser, "%s takes %s, not %d%s", function->name,
                    function->arity == 1 ? "one argument" : "two arguments", count,
                    count > function->arity ? "; a formula takes no decimal comma" : "");
    return build_call(parser, function, arguments);
}

static int parse_name(Parser *parser, size_t length)
{
    g_autofree char *name = g_strndup(parser->at, length);
    const HwFunction *function = hw_function_find(name);
    double value = 0;

    advance(parser, length);
    if (length == 1 && strchr(parser->variables, *name))
        return hw_graph_leaf(parser->graph, *name == 't' ? HW_OP_TIME : HW_OP_X);
    if (!(function && *parser->at == '(') && hw_constants_get(parser->constants, name, &value))
        return hw_graph_number(parser->graph, value);
    return function ? parse_call(parser, function) : fail_unknown(parser, name);
}

static int parse_primary(Parser *parser)
{
    double value = 0;
    size_t digits = hw_number_scan(parser->at, '.', &value);
    size_t letters = hw_name_length(parser->at);

    if (digits) {
        g_autofree char *shown = excerpt_between(parser->at, parser->at + digits);
        advance(parser, digits);
        return isfinite(value) ? hw_graph_number(parser->graph, value)
                               : fail(parser, "the number %s is too large", shown);
    }
    if (letters)
        return parse_name(parser, letters);
    if (!accept(parser, "("))
        return fail_before_value(parser);
    int inside = parse_sum(parser);
    return inside == FAILED || accept(parser, ")") ? inside : fail_after_value(parser);
}

static int parse_power(Parser *parser)
{
    const char *start = parser->at;
    int base = parse_primary(parser);

    parser->last = start;
    if (base == FAILED || !(accept(parser, "^") || accept(parser, "**")))
        return base;
    int exponent = parse_signed(parser);
    if (exponent == FAILED)
        return FAILED;
    const HwNode *node = hw_graph_node(parser->graph, exponent);
    return node->operation == HW_OP_NUMBER
               ? hw_graph_power(parser->graph, base, node->value)
               : hw_graph_binary(parser->graph, HW_OP_POW, base, exponent);
}

static int parse_signed(Parser *parser)
{
    gboolean negative = accept(parser, "-");

    if (parser->depth > HW_LIMIT_FORMULA_NESTING)
        return fail(parser, "the formula is nested deeper than the limit of %d levels",
                    HW_LIMIT_FORMULA_NESTING);
    parser->depth++;
    int value = negative || accept(parser, "+") ? parse_signed(parser) : parse_power(parser);
    parser->depth--;
    return negative && value != FAILED ? hw_graph_scale(parser->graph, -1, value) : value;
}

static int parse_product(Parser *parser)
{
    int left = parse_signed(parser);

    while (left != FAILED) {
        gboolean times = accept(parser, "*");
        if (!times && !accept(parser, "/"))
            break;
        int right = parse_signed(parser);
        if (right == FAILED)
            return FAILED;
        left = (times ? hw_graph_multiply : hw_graph_divide)(parser->graph, left, right);
    }
    return left;
}

static int parse_sum(Parser *parser)
{
    int left = parse_product(parser);

    while (left != FAILED) {
        gboolean plus = accept(parser, "+");
        if (!plus && !accept(parser, "-"))
            break;
        int right = parse_product(parser);
        if (right == FAILED)
            return FAILED;
        left = (plus ? hw_graph_add : hw_graph_subtract)(parser->graph, left, right);
    }
    return left;
}

/* Respells what is pasted from papers and from MATLAB. */
static char *respell(const char *text)
{
    static const char *const spellings[][2] = {
        {"×", "*"}, {"·", "*"},  {"⋅", "*"},  {"∗", "*"},  {"÷", "/"},
        {"∕", "/"}, {".^", "^"}, {".*", "*"}, {"./", "/"},
    };
    static const char superscripts[] = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
    g_autofree char *plain = hw_text_plain(text);
    GString *respelt = g_string_new(NULL);
    const char *raised = NULL;

    for (const char *at = g_strstrip(plain); *at; at = g_utf8_next_char(at)) {
        gboolean starts = !raised;
        raised = g_utf8_strchr(superscripts, -1, g_utf8_get_char(at));
        if (raised)
            g_string_append_printf(respelt, "%s%c", starts ? "^" : "",
                                   "0123456789-"[g_utf8_pointer_to_offset(superscripts, raised)]);
        else
            g_string_append_unichar(respelt, g_utf8_get_char(at));
    }
    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++)
        g_string_replace(respelt, spellings[i][0], spellings[i][1], 0);
    return g_string_free(respelt, FALSE);
}

int hw_formula_parse(HwGraph *graph, const char *text, const char *variables,
                     const HwConstants *constants, GError **error)
{
    Parser parser = {graph, variables, constants, .error = error};

    if (strlen(text) > HW_LIMIT_FORMULA_LENGTH)
        return fail(&parser, "the formula is longer than the limit of %d characters",
                    HW_LIMIT_FORMULA_LENGTH);
    g_autofree char *plain = respell(text);
    parser.text = parser.at = parser.last = plain;
    int root = parse_sum(&parser);
    return root == FAILED || !*parser.at ? root : fail_after_value(&parser);
}
