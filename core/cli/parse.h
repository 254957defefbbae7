/* From a command line to HwOptions, and from an HwCommand to its help. Only main needs these. */
#pragma once

#include "cli/cli.h"

/* `words`, which end in NULL, are all but the program's and the command's names. With --help or
 * --version, the arguments are not counted. */
HwOptions *hw_options_parse(const HwCommand *command, const char *const *words, GError **error);
void hw_options_free(HwOptions *options);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HwOptions, hw_options_free)

/* Whether `word` is a common option whose value is the next word. */
gboolean hw_option_wants_value(const char *word);

void hw_command_print_help(const HwCommand *command);
