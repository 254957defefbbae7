#include "store/tree.h"

#include <string.h>

enum {
    COMPACT_ATTRIBUTES = 1024, /* in the object's header, which has a checksum */
    DEEPEST = 32,              /* links can form a loop */
};

void hw_id_close(HwId id)
{
    if (id >= 0)
        H5Idec_ref(id);
}

gboolean hw_tree_configure(hid_t list)
{
    return H5Pset_obj_track_times(list, FALSE) >= 0 &&
           H5Pset_link_creation_order(list, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED) >= 0 &&
           H5Pset_attr_creation_order(list, H5P_CRT_ORDER_TRACKED) >= 0 &&
           H5Pset_attr_phase_change(list, COMPACT_ATTRIBUTES, COMPACT_ATTRIBUTES) >= 0;
}

hid_t hw_tree_add_group(hid_t parent, const char *name)
{
    g_auto(HwId) list = H5Pcreate(H5P_GROUP_CREATE);

    return hw_tree_configure(list) ? H5Gcreate2(parent, name, H5P_DEFAULT, list, H5P_DEFAULT)
                                   : H5I_INVALID_HID;
}

gboolean hw_tree_put_scalar(hid_t object, const char *name, hid_t type, const void *value)
{
    g_auto(HwId) shape = H5Screate(H5S_SCALAR);
    g_auto(HwId) attribute = H5Acreate2(object, name, type, shape, H5P_DEFAULT, H5P_DEFAULT);

    return attribute >= 0 && H5Awrite(attribute, type, value) >= 0;
}

gboolean hw_tree_put_text(hid_t object, const char *name, const char *text)
{
    g_auto(HwId) type = H5Tcopy(H5T_C_S1);

    return H5Tset_size(type, strlen(text) + 1) >= 0 && H5Tset_cset(type, H5T_CSET_UTF8) >= 0 &&
           hw_tree_put_scalar(object, name, type, text);
}

static hid_t open_scalar(hid_t object, const char *name)
{
    g_auto(HwId) attribute = H5Aopen(object, name, H5P_DEFAULT);
    g_auto(HwId) shape = attribute >= 0 ? H5Aget_space(attribute) : H5I_INVALID_HID;

    if (shape < 0 || H5Sget_simple_extent_npoints(shape) != 1 || H5Iinc_ref(attribute) < 0)
        return H5I_INVALID_HID;
    return attribute;
}

gboolean hw_tree_get_scalar(hid_t object, const char *name, hid_t type, void *value)
{
    g_auto(HwId) attribute = open_scalar(object, name);

    return attribute >= 0 && H5Aread(attribute, type, value) >= 0;
}

char *hw_tree_get_text(hid_t object, const char *name)
{
    g_auto(HwId) attribute = open_scalar(object, name);
    g_auto(HwId) type = attribute >= 0 ? H5Aget_type(attribute) : H5I_INVALID_HID;

    if (type < 0 || H5Tget_class(type) != H5T_STRING || H5Tis_variable_str(type) != 0)
        return NULL;
    g_autofree char *text = g_malloc0(H5Tget_size(type) + 1);
    return H5Aread(attribute, type, text) >= 0 ? g_steal_pointer(&text) : NULL;
}

/* Plugins name their entries as they like, but HDF5 gives "/", "." and "" a meaning. */
static char *escape(const char *name)
{
    if (!*name)
        return g_strdup("%");
    return strcmp(name, ".") == 0 ? g_strdup("%2E") : g_uri_escape_string(name, " ", TRUE);
}

static char *unescape(const char *name)
{
    char *plain = strcmp(name, "%") == 0 ? g_strdup("") : g_uri_unescape_string(name, NULL);

    return plain ? plain : g_strdup(name);
}

static gboolean write_array(hid_t group, const char *name, hsize_t count, const double *values)
{
    g_auto(HwId) shape = H5Screate_simple(1, &count, NULL);
    g_auto(HwId) list = H5Pcreate(H5P_DATASET_CREATE);

    if (H5Pset_obj_track_times(list, FALSE) < 0)
        return FALSE;
    hid_t array = H5Dcreate2(group, name, H5T_IEEE_F64LE, shape, H5P_DEFAULT, list, H5P_DEFAULT);
    if (array < 0)
        return FALSE;
    gboolean written =
        !count || H5Dwrite(array, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0;
    return H5Dclose(array) >= 0 && written;
}

static gboolean write_entry(hid_t group, const HwEntry *entry)
{
    g_autofree char *name = escape(entry->name);

    if (entry->type == HW_ENTRY_TEXT)
        return hw_tree_put_text(group, name, entry->data);
    if (entry->type == HW_ENTRY_NUMBERS)
        return entry->count == 1 ? hw_tree_put_scalar(group, name, H5T_NATIVE_DOUBLE, entry->data)
                                 : write_array(group, name, entry->count, entry->data);
    g_auto(HwId) child = hw_tree_add_group(group, name);
    return child >= 0 && hw_tree_write(child, entry->data);
}

gboolean hw_tree_write(hid_t group, const HwArchive *archive)
{
    for (size_t i = 0; i < hw_archive_length(archive); i++)
        if (!write_entry(group, hw_archive_entry(archive, i)))
            return FALSE;
    return TRUE;
}

/* Attributes of other types, which users may have added, are passed over. */
static herr_t read_attribute(hid_t group, const char *stored, const H5A_info_t *info, void *archive)
{
    g_autofree char *name = unescape(stored);
    g_autofree char *text = hw_tree_get_text(group, stored);
    double number = 0;

    (void)info;
    if (text)
        hw_archive_put_text(archive, name, text);
    else if (hw_tree_get_scalar(group, stored, H5T_NATIVE_DOUBLE, &number))
        hw_archive_put_number(archive, name, number);
    return 0;
}

HwArchive *hw_tree_read_attributes(hid_t group)
{
    g_autoptr(HwArchive) archive = hw_archive_new();

    if (H5Aiterate2(group, H5_INDEX_CRT_ORDER, H5_ITER_INC, NULL, read_attribute, archive) < 0)
        return NULL;
    return g_steal_pointer(&archive);
}

static gboolean read_array(hid_t array, const char *name, HwArchive *archive)
{
    g_auto(HwId) shape = H5Dget_space(array);
    hssize_t count = shape >= 0 ? H5Sget_simple_extent_npoints(shape) : -1;
    g_autofree double *values = count >= 0 ? g_try_new(double, (size_t)count + 1) : NULL;

    if (!values ||
        (count && H5Dread(array, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) < 0))
        return FALSE;
    hw_archive_put(archive, name, (size_t)count, values);
    return TRUE;
}

static char *member_name(hid_t group, hsize_t index)
{
    ssize_t length = H5Lget_name_by_idx(group, ".", H5_INDEX_CRT_ORDER, H5_ITER_INC, index, NULL, 0,
                                        H5P_DEFAULT);
    char *name = g_malloc0((size_t)MAX(length, 0) + 1);

    if (length > 0)
        H5Lget_name_by_idx(group, ".", H5_INDEX_CRT_ORDER, H5_ITER_INC, index, name,
                           (size_t)length + 1, H5P_DEFAULT);
    return name;
}

static HwArchive *read_group(hid_t group, int depth)
{
    g_autoptr(HwArchive) archive = hw_tree_read_attributes(group);
    H5G_info_t info;

    if (!archive || depth > DEEPEST || H5Gget_info(group, &info) < 0)
        return NULL;
    for (hsize_t i = 0; i < info.nlinks; i++) {
        g_autofree char *stored = member_name(group, i);
        g_autofree char *name = unescape(stored);
        g_auto(HwId) member = H5Oopen(group, stored, H5P_DEFAULT);

        if (member >= 0 && H5Iget_type(member) == H5I_GROUP) {
            HwArchive *child = read_group(member, depth + 1);
            if (!child)
                return NULL;
            hw_archive_put_child(archive, name, child);
        } else if (member < 0 || !read_array(member, name, archive)) {
            return NULL;
        }
    }
    return g_steal_pointer(&archive);
}

HwArchive *hw_tree_read(hid_t parent, const char *name)
{
    g_auto(HwId) group = H5Gopen2(parent, name, H5P_DEFAULT);

    return group >= 0 ? read_group(group, 0) : NULL;
}
