/* Lists in an archive: entries named 0, 1, 2... */
#pragma once

#include "base/archive.h"

/* The list takes the item. */
void hw_list_append(HwArchive *list, HwArchive *item);
void hw_list_append_text(HwArchive *list, const char *text);

/* NULL past the end, and if `list` is NULL. */
const HwArchive *hw_list_item(const HwArchive *list, size_t index);
const char *hw_list_text(const HwArchive *list, size_t index);
