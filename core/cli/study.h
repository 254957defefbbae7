/* What the commands that run studies share. */
#pragma once

#include "cli/cli.h"
#include "study/campaign.h"

#define HW_JOBS_OPTION                                                                             \
    {                                                                                              \
        "jobs", "N", "runs at a time (default: one on each core)"                                  \
    }

/* Does the study that `request` asks for. `own` is what the command has read of its own options. */
typedef HwStudy *HwConduct(const HwRequest *request, void *own, GError **error);

/* Reads the case and the common options, conducts the study and shows it. */
HwExit hw_cli_study(const HwOptions *options, HwConduct *conduct, void *own, GError **error);
/* Prints the table or the JSON, and the warnings. Gives the exit code for the study's status. */
HwExit hw_cli_show_study(const HwOptions *options, const HwStudy *study, const char *folder);
