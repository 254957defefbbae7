/* What a run is, and how far it has got. Every file of a run holds the summary of the moment when
 * it was written. */
#pragma once

#include "base/archive.h"
#include "evolve/simulation.h"

typedef enum HwRunStatus {
    HW_RUN_RUNNING,
    HW_RUN_FINISHED, /* and solution.h5 is written */
    HW_RUN_STOPPED,  /* by a signal or its wall time */
    HW_RUN_FAILED,
    HW_RUN_KILLED, /* its process has gone without a last word */
} HwRunStatus;

typedef struct HwEstimateSummary {
    char *label;
    double value;
    double seconds; /* in all its calls */
} HwEstimateSummary;

/* It owns all that it points to. No text or list is NULL; what does not apply is empty. */
typedef struct HwSummary {
    HwRunStatus status;
    char *failure; /* why it failed */

    char *equation;   /* the PDE, spelled out */
    char *case_text;  /* the case, with every default filled in */
    char *integrator; /* with its parameters */
    char *kernels;
    GStrv plugins;  /* "integrator galerkin 1.0", one for each plugin in use */
    GStrv choices;  /* "space.degree = 6", one for each value that hamwave chose */
    GStrv changes;  /* "t = 1: time.end = 2 (was 1)", one for each change on resuming */
    GStrv copies;   /* the names of the plugin files that were copied into the folder */
    GStrv warnings; /* of all its processes */
    double left, right, end;

    HwStatistics statistics; /* its seconds are those of all the run's processes */
    /* These are at statistics.time. */
    HwInvariants final;
    gboolean has_errors;
    HwErrors errors;
    size_t estimate_count;
    HwEstimateSummary *estimates;

    double seconds_total;
    double seconds_checkpoints; /* spent on making and writing them */
    guint64 checkpoints;
} HwSummary;

HwSummary *hw_summary_new(void);
void hw_summary_free(HwSummary *summary);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HwSummary, hw_summary_free)

/* The newest summary in a run's folder, with the status as it is now, or that of one result file.
 * It reads no outputs. The errors are those of hw_results_open. */
HwSummary *hw_summary_read(const char *path, GError **error);

/* "running", "finished" and so on. */
const char *hw_run_status_name(HwRunStatus status);

void hw_summary_save(const HwSummary *summary, HwArchive *archive);
HwSummary *hw_summary_restore(const HwArchive *archive, GError **error);
