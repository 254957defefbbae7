/* The table of functions through which plugins reach the core. */
#pragma once

#include <hamwave/plugin.h>

const HwHost *hw_host(void);
