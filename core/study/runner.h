/* The runs of a study, each a `hamwave run` or `hamwave resume` in a process of its own, several at
 * a time. One that fails or crashes does not disturb the others.
 *
 *     g_autoptr(GPtrArray) jobs = hw_jobs_new();
 *     hw_jobs_add(jobs, "wave.out/cells-64", "64 cells", source);
 *     if (!hw_runner_run(&(HwRunner){.plugin_dirs = folders}, jobs, error)) ...
 */
#pragma once

#include "study/job.h"

typedef struct HwRunner {
    const char *const *plugin_dirs; /* ends in NULL, or is NULL */
    int processes;                  /* at a time; 0 for one on each core */
    double walltime;                /* seconds after which all are stopped; 0 for no limit */
    gboolean single_step; /* each run stops by itself after one step, as for --walltime 0 */
    gboolean quiet;       /* without the line on standard error for each job that ends */
} HwRunner;

/* Prepares the jobs that are due, runs them, and fills in their outcomes. SIGINT, SIGTERM and
 * SIGUSR1 are passed on, and then no more are started. It fails only if it cannot prepare one. */
gboolean hw_runner_run(const HwRunner *runner, GPtrArray *jobs, GError **error);
