#include "report/list.h"

void hw_list_append(HwArchive *list, HwArchive *item)
{
    g_autofree char *name = g_strdup_printf("%zu", hw_archive_length(list));
    hw_archive_put_child(list, name, item);
}

void hw_list_append_text(HwArchive *list, const char *text)
{
    g_autofree char *name = g_strdup_printf("%zu", hw_archive_length(list));
    hw_archive_put_text(list, name, text);
}

const HwArchive *hw_list_item(const HwArchive *list, size_t index)
{
    g_autofree char *name = g_strdup_printf("%zu", index);
    return hw_archive_get_child(list, name);
}

const char *hw_list_text(const HwArchive *list, size_t index)
{
    g_autofree char *name = g_strdup_printf("%zu", index);
    return hw_archive_get_text(list, name);
}
