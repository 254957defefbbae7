/* What `run` and `resume` share: signals, the wall time, the progress bar and the last words. */
#pragma once

#include "cli/cli.h"
#include "run/run.h"

extern const HwOption hw_drive_options[];

/* Starts or resumes the run. */
typedef HwRun *HwOpenRun(const HwOptions *options, const char *folder, HwRegistry *registry,
                         const HwWatcher *watcher, GError **error);

HwExit hw_drive(const HwOptions *options, const char *folder, HwOpenRun *open, GError **error);

/* The command that resumes the folder, quoted for a shell. */
char *hw_resume_line(const HwOptions *options, const char *folder);
