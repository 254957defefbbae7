/* The runs of a study, each a `hamwave run` or `hamwave resume` in a process of its own, several at
 * a time. One that fails or crashes does not disturb the others.
 *
 *     g_autoptr(GPtrArray) jobs = hw_jobs_new();
 *     hw_jobs_add(jobs, "wave.out/cells-64", "64 cells", source);
 *     if (!hw_runner_run(&(HwRunner){.plugin_dirs = folders}, jobs, error)) ...
 */
#pragma once

#include "case/case.h"
#include "store/summary.h"

/* In a job's folder: its case, written before it starts, and its standard error. */
#define HW_JOB_CASE_FILE "case.ini"
#define HW_JOB_LOG_FILE "run.log"

/* It owns all that it points to. */
typedef struct HwJob {
    char *folder;
    char *label; /* in lines of progress */
    HwCase *source;
    gboolean resume; /* goes on from the folder's checkpoint; if FALSE, replaces what is there */
    double cost;     /* in any unit: the dearest start first, and equals in their order */

    /* The outcome. A job that was never started counts as stopped, and one that is finished
     * beforehand is left alone. */
    HwRunStatus status; /* finished, stopped or failed */
    HwSummary *summary; /* NULL if the folder holds none */
    char *failure;      /* why it failed, or NULL */
} HwJob;

/* An empty array that owns its HwJobs. */
GPtrArray *hw_jobs_new(void);
/* Copies what it is given. */
HwJob *hw_jobs_add(GPtrArray *jobs, const char *folder, const char *label, const HwCase *source);
/* Stopped if one of them is, or else failed if one of them is, or else finished. */
HwRunStatus hw_jobs_status(const GPtrArray *jobs);

typedef struct HwRunner {
    const char *const *plugin_dirs; /* ends in NULL, or is NULL */
    int processes;                  /* at a time; 0 for one on each core */
    double walltime;                /* seconds after which all are stopped; 0 for no limit */
    gboolean quiet;                 /* without the line on standard error for each job that ends */
} HwRunner;

/* Makes the jobs' folders, runs them, and fills in their outcomes. SIGINT, SIGTERM and SIGUSR1 are
 * passed on, and then no more are started. It fails only if it cannot write a job's case. */
gboolean hw_runner_run(const HwRunner *runner, GPtrArray *jobs, GError **error);
