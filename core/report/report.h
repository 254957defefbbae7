/* The pictures and the report of a run or a study: plots/NAME.png and so on, and report.html. */
#pragma once

#include "report/draw.h"
#include "report/study.h"
#include "store/results.h"

typedef struct HwReport {
    const char *folder; /* made if need be */
    unsigned formats;   /* a bit for each HwPictureFormat; 0 for PNG */
    GPtrArray *written; /* if not NULL, gets the path of each file, the report's last */
} HwReport;

/* `times` has those of the profiles, as doubles; NULL spreads a few over the run. */
gboolean hw_report_run(const HwReport *report, HwResults *results, const char *name,
                       const GArray *times, GError **error);
gboolean hw_report_study(const HwReport *report, const HwStudy *study, GError **error);

/* These remove the report and the pictures: of a run, and of a study. */
gboolean hw_report_remove(const char *folder, GError **error);
gboolean hw_report_remove_study(const char *folder, const HwStudy *study, GError **error);
