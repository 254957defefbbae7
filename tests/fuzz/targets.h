/* The fuzz targets, one for each parser. Each takes any bytes, and aborts if they break a promise:
 * a refusal has a message, and what is accepted is sound. */
#pragma once

#include <glib.h>

void hw_fuzz_case(const guint8 *data, size_t size);
void hw_fuzz_formula(const guint8 *data, size_t size);
void hw_fuzz_table(const guint8 *data, size_t size);

/* There is a result or an error but not both, and the error is one of input, in valid UTF-8. */
void hw_fuzz_check_outcome(gconstpointer result, GError **error);
