/* Takes a run's outputs. It gathers them in memory, writes them as segments, and joins those into
 * solution.h5. The caller holds the folder's lock. */
#pragma once

#include "store/summary.h"

typedef struct HwRecorder HwRecorder;

/* Whether the folder has `outputs` undamaged outputs up to `time`, in its segments or else in
 * solution.h5. Changes nothing. */
typedef enum HwStock { HW_STOCK_NONE, HW_STOCK_SEGMENTS, HW_STOCK_SOLUTION } HwStock;
HwStock hw_recorder_find_stock(const char *folder, size_t outputs, double time, GError **error);

/* For a folder that lacks some: joins what is left of the outputs up to the summary's time into
 * solution.h5, which becomes the stock, and counts them. Damaged files get ".damaged" added to
 * their names. */
gboolean hw_recorder_salvage(const char *folder, const HwSummary *summary, size_t *outputs,
                             GError **error);

/* Goes on after that many outputs. Later segments are removed, and so is solution.h5, unless it is
 * the stock and becomes the first segment. */
HwRecorder *hw_recorder_new(const char *folder, size_t outputs, HwStock stock, size_t samples,
                            GError **error);
void hw_recorder_free(HwRecorder *recorder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HwRecorder, hw_recorder_free)

void hw_recorder_add(HwRecorder *recorder, const HwOutput *output, const HwStatistics *statistics);
/* All the outputs, and the bytes of those that are not yet on disk. */
size_t hw_recorder_count(const HwRecorder *recorder);
size_t hw_recorder_pending(const HwRecorder *recorder);

/* Writes the pending outputs, if there are any, as a segment. */
gboolean hw_recorder_flush(HwRecorder *recorder, const HwSummary *summary, GError **error);
/* Writes solution.h5 from those that are on disk. */
gboolean hw_recorder_join(const HwRecorder *recorder, const HwSummary *summary, GError **error);
