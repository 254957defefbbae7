/* Shared objects as the system's loader sees them. libltdl appears only here. */
#pragma once

#include <glib.h>

typedef struct HwObject HwObject;

/* Why these bytes must not be handed to the loader, which dies of a truncated file; or NULL. */
char *hw_object_inspect(GBytes *bytes);

/* Binds every symbol at once, so that none can be missed in mid-run. On failure it gives NULL and
 * sets `fault`. */
HwObject *hw_object_load(const char *path, char **fault);
const void *hw_object_symbol(HwObject *object, const char *name);
void hw_object_unload(HwObject *object);
