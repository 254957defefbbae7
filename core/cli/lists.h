/* Options whose value is a list. One that is repeated adds to the list; one that is not given has
 * an empty list. Errors are HW_ERROR_INPUT, and name the option. */
#pragma once

#include "cli/cli.h"

GStrv hw_option_list(const HwOptions *options, const char *name, GError **error);
/* Of doubles, each once and within the range. */
GArray *hw_option_numbers(const HwOptions *options, const char *name, double min, double max,
                          GError **error);
