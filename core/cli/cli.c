#include "cli/cli.h"

#include <unistd.h>

gboolean hw_option_given(const HwOptions *options, const char *name)
{
    return g_hash_table_contains(options->given, name);
}

const char *const *hw_option_all(const HwOptions *options, const char *name)
{
    static const char *const none[] = {NULL};
    const char *const *values = g_hash_table_lookup(options->given, name);
    return values ? values : none;
}

const char *hw_option_text(const HwOptions *options, const char *name)
{
    const char *last = NULL;
    for (const char *const *value = hw_option_all(options, name); *value; value++)
        last = *value;
    return last;
}

gboolean hw_cli_colour(FILE *stream)
{
    const char *forbidden = g_getenv("NO_COLOR"), *terminal = g_getenv("TERM");
    return isatty(fileno(stream)) && !(forbidden && *forbidden) && terminal &&
           !g_str_equal(terminal, "dumb");
}

static void print_message(const char *label, int colour, const char *text)
{
    if (hw_cli_colour(stderr))
        g_printerr("hamwave: \033[1;%dm%s:\033[0m %s\n", colour, label, text);
    else
        g_printerr("hamwave: %s: %s\n", label, text);
}

void hw_cli_warn(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    print_message("warning", 33, text);
}

void hw_cli_note(const HwOptions *options, const char *format, ...)
{
    if (options->quiet)
        return;
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_printerr("%s\n", text);
}

void hw_cli_error(const GError *error)
{
    print_message("error", 31, error->message);
}
