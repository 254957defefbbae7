/* The head of a run's report: how it went, in words and tables. */
#pragma once

#include "store/summary.h"

void hw_overview_write(GString *page, const HwSummary *summary);
