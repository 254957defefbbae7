#include "module/arguments.h"

#include "base/error.h"
#include "base/text.h"
#include "module/file.h"

#include <math.h>
#include <string.h>

#define LABEL "label"

char *hw_parameter_range(const HwParameter *parameter)
{
    if (parameter->type == HW_FORMULA)
        return g_strdup("a formula in u");
    if (parameter->type == HW_CHOICE) {
        g_auto(GStrv) words = g_strsplit(parameter->choices, "|", -1);
        g_autofree char *list = g_strjoinv(", ", words);
        return g_strconcat("one of ", list, NULL);
    }
    const char *type = parameter->type == HW_INTEGER ? "an integer" : "a number";
    const HwNumberText min = hw_number_format(parameter->min);
    const HwNumberText max = hw_number_format(parameter->max);
    if (isfinite(parameter->min) && isfinite(parameter->max))
        return g_strdup_printf("%s from %s to %s", type, min.text, max.text);
    if (isfinite(parameter->min))
        return g_strdup_printf("%s of at least %s", type, min.text);
    if (isfinite(parameter->max))
        return g_strdup_printf("%s of at most %s", type, max.text);
    return g_strdup(type);
}

static gboolean refuse_value(const HwArgument *argument, const char *advice, GError **error)
{
    g_autofree char *range = hw_parameter_range(argument->parameter);
    g_autofree char *shown = hw_text_excerpt(argument->text);
    return hw_fail(error, HW_ERROR_INPUT, "%s is out of range: it must be %s%s", shown, range,
                   advice);
}

static gboolean read_number(HwArgument *argument, const HwConstants *constants, GError **error)
{
    const HwParameter *parameter = argument->parameter;
    double value = 0;
    if (!hw_formula_number(argument->text, constants, &value, error))
        return FALSE;
    g_free(argument->text);
    argument->text = g_strdup(hw_number_format(value).text);
    argument->number = value;
    if (value < parameter->min || value > parameter->max ||
        (parameter->type == HW_INTEGER && value != floor(value)))
        return refuse_value(argument, "", error);
    return TRUE;
}

static gboolean read_choice(HwArgument *argument, GError **error)
{
    g_auto(GStrv) words = g_strsplit(argument->parameter->choices, "|", -1);
    for (int i = 0; words[i]; i++) {
        if (g_ascii_strcasecmp(words[i], argument->text) == 0) {
            g_free(argument->text);
            argument->text = g_strdup(words[i]);
            argument->number = i;
            return TRUE;
        }
    }
    g_autofree char *suggestion = hw_text_suggest(argument->text, (const char *const *)words);
    return refuse_value(argument, suggestion, error);
}

static gboolean read_value(HwArgument *argument, const HwParameter *parameter,
                           const HwConstants *constants, GError **error)
{
    argument->parameter = parameter;
    argument->number = NAN;
    if (!argument->text && !parameter->fallback) {
        g_autofree char *range = hw_parameter_range(parameter);
        return hw_fail(error, HW_ERROR_INPUT, "a value is needed, which must be %s", range);
    }
    if (!argument->text) {
        argument->text = g_strdup(parameter->fallback);
        constants = NULL; /* a user's own pi or e must not change a default */
    }
    if (parameter->type == HW_CHOICE)
        return read_choice(argument, error);
    if (parameter->type != HW_FORMULA)
        return read_number(argument, constants, error);
    argument->formula = hw_formula_new(argument->text, "u", constants, error);
    return argument->formula != NULL;
}

static gboolean check_not_taken(const char *label, GError **error)
{
    if (strcmp(label, "l2") != 0 && strcmp(label, "h1") != 0)
        return TRUE;
    return hw_fail(error, HW_ERROR_INPUT,
                   "the label '%s' is taken by the true error; give another with label=", label);
}

/* A label names datasets, columns and JSON fields, beside the errors l2 and h1. */
static gboolean check_label(const char *label, GError **error)
{
    gboolean valid = g_utf8_validate(label, -1, NULL) && strlen(label) <= 64;
    for (const char *c = label; valid && *c; c = g_utf8_next_char(c))
        valid = g_unichar_isalnum(g_utf8_get_char(c)) || (c > label && strchr("-_.", *c));
    g_autofree char *shown = hw_text_excerpt(label);
    if (!valid)
        return hw_fail(error, HW_ERROR_INPUT,
                       "the label '%s' must be up to 64 letters, digits, '-', '_' and '.', and "
                       "start with a letter or a digit",
                       shown);
    return check_not_taken(label, error);
}

/* Where the text for a named parameter goes. */
static char **named_place(HwArguments *arguments, const HwPlugin *plugin, const char *name,
                          GError **error)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    for (size_t i = 0; i < arguments->count; i++) {
        if (g_ascii_strcasecmp(plugin->parameters[i].name, name) == 0)
            return &arguments->values[i].text;
        g_strv_builder_add(builder, plugin->parameters[i].name);
    }
    if (plugin->kind == HW_ESTIMATOR) {
        if (g_ascii_strcasecmp(name, LABEL) == 0)
            return &arguments->label;
        g_strv_builder_add(builder, LABEL);
    }
    g_auto(GStrv) names = g_strv_builder_end(builder);
    g_autofree char *shown = hw_text_excerpt(name);
    g_autofree char *suggestion = hw_text_suggest(name, (const char *const *)names);
    g_autofree char *list = g_strjoinv(", ", names);
    hw_fail(error, HW_ERROR_INPUT, "unknown parameter '%s'%s It takes%s%s", shown,
            *suggestion ? suggestion : ".", *list ? ": " : " none", list);
    return NULL;
}

static char **place_by_position(HwArguments *arguments, GStrv items, size_t index, GError **error)
{
    const gboolean after_name = index > 0 && strchr(items[index - 1], '=');
    if (index < arguments->count && !after_name)
        return &arguments->values[index].text;
    g_autofree char *shown = hw_text_excerpt(items[index]);
    const gboolean like_decimals = index > 0 && g_ascii_isdigit(*items[index]);
    hw_fail(error, HW_ERROR_INPUT, "the value '%s' %s%s", shown,
            after_name ? "needs a name, since the one before it has one" : "is one too many",
            like_decimals ? ". Commas set values apart here, so write decimals with a point" : "");
    return NULL;
}

static gboolean assign(HwArguments *arguments, const HwPlugin *plugin, GStrv items, size_t index,
                       GError **error)
{
    const char *item = items[index];
    const char *equals = strchr(item, '=');
    g_autofree char *name = equals ? g_strstrip(g_strndup(item, (size_t)(equals - item))) : NULL;
    g_autofree char *value = hw_text_trim(g_strdup(equals ? equals + 1 : item));
    char **place = name ? named_place(arguments, plugin, name, error)
                        : place_by_position(arguments, items, index, error);
    if (!place)
        return FALSE;
    if (!name)
        name = g_strdup(plugin->parameters[index].name);
    if (*place)
        return hw_fail(error, HW_ERROR_INPUT, "the parameter %s is given twice", name);
    if (!*value)
        return hw_fail(error, HW_ERROR_INPUT, "the parameter %s has an empty value", name);
    *place = g_steal_pointer(&value);
    return TRUE;
}

gboolean hw_arguments_read(HwArguments *arguments, const HwPlugin *plugin, GStrv items,
                           const HwConstants *constants, GError **error)
{
    *arguments = (HwArguments){0};
    while (plugin->parameters[arguments->count].name)
        arguments->count++;
    arguments->values = g_new0(HwArgument, arguments->count + 1);

    for (size_t i = 0; items[i]; i++) {
        const gboolean trailing_comma = !*items[i] && !items[i + 1];
        if (!trailing_comma && !assign(arguments, plugin, items, i, error))
            return FALSE;
    }
    for (size_t i = 0; i < arguments->count; i++) {
        if (!read_value(&arguments->values[i], &plugin->parameters[i], constants, error)) {
            g_prefix_error(error, "parameter %s: ", plugin->parameters[i].name);
            return FALSE;
        }
    }
    if (arguments->label)
        return check_label(arguments->label, error);
    return plugin->kind != HW_ESTIMATOR || check_not_taken(plugin->name, error);
}

void hw_arguments_clear(HwArguments *arguments)
{
    for (size_t i = 0; i < arguments->count; i++) {
        g_free(arguments->values[i].text);
        g_clear_pointer(&arguments->values[i].formula, hw_formula_free);
    }
    g_free(arguments->values);
    g_free(arguments->label);
}

const HwArgument *hw_arguments_find(const HwArguments *arguments, const char *name)
{
    for (size_t i = 0; i < arguments->count; i++)
        if (g_ascii_strcasecmp(arguments->values[i].parameter->name, name) == 0)
            return &arguments->values[i];
    return NULL;
}

char *hw_arguments_text(const HwArguments *arguments)
{
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < arguments->count; i++)
        g_string_append_printf(text, "%s%s=%s", text->len ? ", " : "(",
                               arguments->values[i].parameter->name, arguments->values[i].text);
    if (arguments->label)
        g_string_append_printf(text, "%s" LABEL "=%s", text->len ? ", " : "(", arguments->label);
    if (text->len)
        g_string_append_c(text, ')');
    return g_string_free(text, FALSE);
}
