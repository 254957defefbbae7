/* Whether the functions of a nonlinearity agree with each other, from u = low to high. Each gives
 * NULL, or says where they differ most; free that with g_free. Where a function fails or is not
 * finite, nothing is compared. */
#pragma once

#include "module/module.h"

/* f' against f, or f'' against f', for derivative = 1 or 2. A missing f'' agrees. */
char *hw_verify_derivative(HwModule *nonlinearity, int derivative, double low, double high);
/* The coefficients that it handed over, if any, against f. */
char *hw_verify_polynomial(const HwEquation *equation, double low, double high);
