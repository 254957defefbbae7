/* What a run is made from: the SHA-256 of its case, of each of its plugins and of each data file.
 * A stamp is text in the form that `sha256sum --check` reads, with the case's sum in a comment. */
#pragma once

#include "case/setup.h"

#define HW_STAMP_FILE "inputs.sha256"
#define HW_STAMP_BROKEN "a plugin or data file has changed since the sweep began; run it again"

char *hw_stamp_new(const HwSetup *setup, GError **error);

/* Whether the folder's stamp has the same sums. The files may have moved. */
gboolean hw_stamp_matches(const char *stamp, const char *folder);
/* Whether the files that it names still have their sums. */
gboolean hw_stamp_holds(const char *stamp);
