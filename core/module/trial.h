/* Running outsiders' code where its crash does no harm. */
#pragma once

#include <glib.h>

/* Calls `attempt` in a child process, with no output and at most `seconds`. Gives NULL if it came
 * back, or if there can be no child; otherwise words such as "crashes (Segmentation fault)". */
char *hw_trial(void (*attempt)(void *data), void *data, unsigned seconds);
