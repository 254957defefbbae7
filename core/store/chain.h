/* Result files that follow each other, and together hold a run's outputs from the first on. A file
 * counts up to where the next one starts. One of them is open at a time. */
#pragma once

#include "store/reader.h"

#define HW_ALL_OUTPUTS G_MAXSIZE

typedef struct HwLink {
    char *path;
    size_t first, count; /* of the outputs that are taken from it */
} HwLink;

typedef struct HwChain {
    GArray *links;
    HwSchema *schema; /* with every series that one of the files has */
    size_t rows[HW_AXES];
    HwReader *reader;
} HwChain;

/* The first `outputs` outputs, from a folder's segments or from one file. If `verify`, the data are
 * checked now. Too few of them give HW_ERROR_DAMAGED. */
HwChain *hw_chain_of_segments(const char *folder, size_t outputs, gboolean verify, GError **error);
HwChain *hw_chain_of_file(const char *path, size_t outputs, gboolean verify, GError **error);
/* The outputs up to `time` in those of a folder's files that are whole, whatever lies between them.
 * There may be none. The paths of the other files are added to `damaged`. */
HwChain *hw_chain_of_remains(const char *folder, double time, GPtrArray *damaged, GError **error);
void hw_chain_free(HwChain *chain);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HwChain, hw_chain_free)

/* The time of the last output, or minus infinity. */
gboolean hw_chain_last_time(HwChain *chain, double *time, GError **error);

/* The link that holds an output. */
const HwLink *hw_chain_find(const HwChain *chain, size_t output);
/* Its reader, which is lent until another is asked for. */
HwReader *hw_chain_reader(HwChain *chain, const HwLink *link, GError **error);

/* Writes them as one file, checking the data as they pass. */
gboolean hw_chain_join(HwChain *chain, const char *path, const HwSummary *summary, GError **error);
