/* The entries of HwHost that concern a module itself: its parameters and its messages. */
#pragma once

#include <glib.h>
#include <hamwave/plugin.h>

double hw_lent_number(const HwModule *self, const char *name);
const char *hw_lent_text(const HwModule *self, const char *name);
void hw_lent_formula(const HwModule *self, const char *name, int derivative, size_t count,
                     const double *u, double *out);
int hw_lent_formula_polynomial(const HwModule *self, const char *name, int capacity,
                               double *coefficients);
HwStatus hw_lent_fail(HwModule *self, HwStatus status, const char *format, ...) G_GNUC_PRINTF(3, 4);
void hw_lent_warn(HwModule *self, const char *format, ...) G_GNUC_PRINTF(2, 3);
