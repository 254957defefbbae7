/* The figures of a run. Each function adds those that apply to `figures`. */
#pragma once

#include "report/figure.h"
#include "store/results.h"

#define HW_RUN_PICTURES                                                                            \
    "profiles", "waterfall", "spacetime", "invariants", "errors", "parts", "mesh"

/* All of them. `times` has those of the profiles, or is NULL. */
GPtrArray *hw_pictures_of_run(HwResults *results, const GArray *times, GError **error);

/* A run's outputs, with their times at hand. */
typedef struct HwAlbum {
    HwResults *results;
    size_t count;
    const double *t;
    GPtrArray *figures;
} HwAlbum;

/* Of the solution and its mesh, over x. */
gboolean hw_picture_profiles(const HwAlbum *album, const GArray *times, GError **error);
gboolean hw_picture_waterfall(const HwAlbum *album, GError **error);
gboolean hw_picture_spacetime(const HwAlbum *album, GError **error);
gboolean hw_picture_mesh(const HwAlbum *album, GError **error);
