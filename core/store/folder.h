/* The folder of a run or a study: the names of our files in it, and the lock that keeps a second
 * process out. The kernel holds the lock, so it ends with its process. */
#pragma once

#include <glib.h>

#define HW_SOLUTION_FILE "solution.h5"
#define HW_CHECKPOINT_FILE "checkpoint.h5"
#define HW_PREVIOUS_FILE "checkpoint.previous.h5"
#define HW_SEGMENT_FOLDER "segments"
#define HW_PLUGIN_FOLDER "plugins"

typedef struct HwLock HwLock;

/* Locks a folder that exists. One that is in use gives HW_ERROR_INPUT at once. */
HwLock *hw_lock_new(const char *folder, GError **error);
void hw_lock_free(HwLock *lock);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HwLock, hw_lock_free)

gboolean hw_folder_in_use(const char *folder);

/* Whether it has a checkpoint, a segment or solution.h5. */
gboolean hw_folder_holds_run(const char *folder);

/* Removes the files of a run, with its pictures and its report, and no others. Hold the lock. */
gboolean hw_folder_clear(const char *folder, GError **error);
