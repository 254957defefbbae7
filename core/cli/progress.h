/* A progress bar with the time left, on standard error if that is a terminal. */
#pragma once

#include <glib.h>

typedef struct HwProgress {
    gboolean enabled;
    gboolean drawn;
    gint64 started, next; /* on the monotonic clock; 0 before the first update */
    double first;         /* the time at that update */
} HwProgress;

HwProgress hw_progress_make(gboolean quiet);
/* Cheap enough for every step: it draws a few times a second. */
void hw_progress_update(HwProgress *progress, double time, double end);
/* Wipes the bar, so that something else can be printed. */
void hw_progress_clear(HwProgress *progress);
