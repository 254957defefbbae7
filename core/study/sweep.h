/* A sweep: one run for each combination of some keys' values, each in a folder of its own. What the
 * sweep's folder already holds is used, as far as it was made from the same inputs. */
#pragma once

#include "report/study.h"
#include "study/runner.h"

/* It borrows all that it points to. */
typedef struct HwSweep {
    const char *name; /* of the case */
    const char *folder;
    const HwCase *base;
    const GPtrArray *varied; /* from hw_vary_parse */
    HwRunner runner;
    gboolean force; /* runs everything again */

    gboolean slurm;
    gboolean wait;
    const char *const *sbatch; /* further options for it, ending in NULL */
} HwSweep;

/* Runs or submits what is left to do, and writes the study. Its status is "running" while Slurm
 * has tasks. A run that fails is no error; a case that is wrong in every combination is. */
HwStudy *hw_sweep_run(const HwSweep *sweep, GError **error);

/* The table, the JSON and the figures, from one job for each combination. */
HwStudy *hw_sweep_study(const HwSweep *sweep, const GPtrArray *jobs);
void hw_sweep_add_figures(const HwSweep *sweep, const GPtrArray *jobs, GPtrArray *figures);
