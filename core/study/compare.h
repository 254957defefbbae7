/* Estimators side by side: on one solution, or each driving a mesh of its own. */
#pragma once

#include "study/campaign.h"

typedef struct HwCompare {
    const char *const *estimators; /* their specs; if there are none, all that can be found */
    const GArray *tolerances;      /* of doubles, for adaptive meshes; if there are none, chosen */
} HwCompare;

HwStudy *hw_compare_run(const HwRequest *request, const HwCompare *compare, GError **error);
HwStudy *hw_compare_adapt(const HwRequest *request, const HwCompare *compare, GError **error);

/* ---- Within the study */

typedef struct HwCandidate {
    char *spec, *label;
    char *objection; /* why it does not apply, or NULL */
} HwCandidate;

/* Of HwCandidate; at least one of them applies. `driving` asks whether they can drive a mesh. A
 * spec that the user gave and that names no estimator is an error. */
GPtrArray *hw_candidates_new(const HwCompare *compare, HwCampaign *campaign, gboolean driving,
                             GError **error);

/* Says in the study's notes which do not apply and what the errors are measured against, and ends
 * the "runs" of its JSON with the same. `reference` is NULL if there is an exact solution. */
void hw_compare_explain(const GPtrArray *candidates, const HwTrial *reference, HwStudy *study,
                        HwJson *json);
