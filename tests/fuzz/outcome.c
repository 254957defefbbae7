#include "targets.h"

#include "base/error.h"

void hw_fuzz_check_outcome(gconstpointer result, GError **error)
{
    g_assert_true(!result != !*error);
    if (!*error)
        return;
    g_assert_true(g_error_matches(*error, HW_ERROR, HW_ERROR_INPUT));
    g_assert_true(*(*error)->message && g_utf8_validate((*error)->message, -1, NULL));
    g_clear_error(error);
}
