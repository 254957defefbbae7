#include "cli/cli.h"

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
