/* Tests of what each kind of plugin promises. Each runs in a child process, so that a crash is a
 * finding like any other. */
#pragma once

#include "module/registry.h"

#define HW_CHECK_REACH 2.0 /* by default, a nonlinearity is tested this far on either side of 0 */

typedef enum HwVerdict { HW_PASSED, HW_FAILED, HW_SKIPPED } HwVerdict;

typedef struct HwFinding {
    const char *name;
    HwVerdict verdict;
    char detail[1000]; /* what was measured, or what is wrong and where */
} HwFinding;

typedef struct HwCheck {
    const HwPluginFile *file;
    char *spec;       /* with trial values for the parameters that need one */
    double low, high; /* the values of u on which a nonlinearity is tested */
    HwRegistry *registry;
    GArray *findings;    /* of HwFinding */
    GPtrArray *warnings; /* of strings, about how the plugin was found */
} HwCheck;

/* `spec` is as a case gives it, and a relative path starts from the current folder. A plugin that
 * cannot be loaded, or given these parameters, is an error and not a finding. `range` is NULL, or
 * the two ends of the values of u for a nonlinearity. */
HwCheck *hw_check_run(HwRegistry *registry, const char *spec, const double *range, GError **error);
void hw_check_free(HwCheck *check);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HwCheck, hw_check_free)

gboolean hw_check_passed(const HwCheck *check);
