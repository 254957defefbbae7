/* The inside of a run, shared by the files of this folder and by no others.
 *
 *     start.c    a new run from a case
 *     resume.c   a run from the newest good checkpoint
 *     changes.c  what resuming may change in the case
 *     plugins.c  the record of the plugins, and their copies
 *     account.c  the summary, kept up to date
 *     run.c      the loop, and when things are written
 */
#pragma once

#include "base/error.h"
#include "case/setup.h"
#include "run/run.h"
#include "store/folder.h"
#include "store/recorder.h"

/* What the earlier processes of a run have spent. */
typedef struct HwSpent {
    double total, stepping, remeshing;
    double *estimates; /* one for each estimator */
} HwSpent;

struct HwRun {
    char *folder;
    const HwWatcher *watcher;
    HwLock *lock;
    HwSetup *setup; /* these two are NULL if it had finished before */
    HwSimulation *simulation;
    HwRecorder *recorder; /* and this if its solution.h5 is good as well */

    HwSummary *summary;
    HwSpent spent;
    gint64 started; /* on the monotonic clock */
    guint warnings; /* of the context's, those that have been passed on */
};

/* ---- run.c */

HwRun *hw_run_new(const char *folder, const HwWatcher *watcher);
/* Seconds since then. */
double hw_run_clock(const HwRun *run);

/* ---- account.c */

void hw_lines_add(GStrv *lines, const char *format, ...) G_GNUC_PRINTF(2, 3);
void hw_run_warn(HwRun *run, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Passes on the context's new warnings. */
void hw_run_relay_warnings(HwRun *run);
/* Fills in what stays the same while this process runs. */
void hw_run_describe(HwRun *run);
/* Fills in the rest. */
void hw_run_account(HwRun *run);

/* ---- plugins.c */

/* Refuses to go on if a copy would overwrite a file that is not ours. If the folder's run is to be
 * `replaced`, its copies do not count. */
gboolean hw_plugins_check_room(const HwRun *run, gboolean replaced, GError **error);
gboolean hw_plugins_copy(HwRun *run, GError **error);
void hw_plugins_save(const HwRun *run, HwArchive *archive);
/* Warns of those that differ from the saved ones. */
void hw_plugins_compare(HwRun *run, const HwArchive *archive);

/* ---- changes.c */

/* The saved case with the assignments applied, unless they change what the run is. */
HwCase *hw_changes_apply(const HwCase *saved, const char *const *sets, GError **error);
/* Refuses the new setup if its numbers do not suit the results so far. */
gboolean hw_changes_check(const HwRun *run, size_t samples, GError **error);
void hw_changes_record(HwRun *run, const HwCase *saved);
