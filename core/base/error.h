/* The one error domain. Its codes decide the program's exit code. */
#pragma once

#include <glib.h>

#define HW_ERROR (hw_error_quark())

typedef enum HwErrorCode {
    HW_ERROR_INPUT,   /* bad usage or input: exit code 2 */
    HW_ERROR_COMPUTE, /* blow-up, no convergence, a plugin that failed: exit code 1 */
    HW_ERROR_FILE,    /* a file could not be written: exit code 1 */
    HW_ERROR_DAMAGED, /* a stored file fails its checks */
} HwErrorCode;

GQuark hw_error_quark(void);

/* Sets the error and returns FALSE, for `return hw_fail(...)`. */
gboolean hw_fail(GError **error, HwErrorCode code, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Adds a sentence of advice to an error, if there is one. */
void hw_error_advise(GError **error, const char *advice);
