#include "module/places.h"

#include "module/file.h"

#include <string.h>

static char *program_folder(void)
{
    g_autofree char *program = g_file_read_link("/proc/self/exe", NULL);
    return program ? g_path_get_dirname(program) : g_strdup(hw_configured.program);
}

static char *kind_folder(const char *build_tree, HwKind kind)
{
    return g_build_filename(build_tree, "plugins", hw_kind_name(kind), ".libs", NULL);
}

/* NULL for an installed program. */
static char *find_build_tree(void)
{
    g_autofree char *folder = program_folder();
    g_autofree char *plugins = kind_folder(folder, HW_NONLINEARITY);
    return g_file_test(plugins, G_FILE_TEST_IS_DIR) ? g_steal_pointer(&folder) : NULL;
}

/* The folder that lies to the program as `configured` lay to the configured program folder. */
static char *relocate(const char *configured)
{
    g_autofree char *wanted = g_canonicalize_filename(configured, "/");
    g_autofree char *common = g_canonicalize_filename(hw_configured.program, "/");
    g_autofree char *program = program_folder();
    g_autoptr(GString) way = g_string_new(NULL);
    size_t length = strlen(common);
    while (strncmp(wanted, common, length) != 0 || wanted[length] != '/') {
        length = (size_t)((char *)memrchr(common, '/', length) - common);
        g_string_append(way, "../");
    }
    g_string_append(way, wanted + length + 1);

    g_autofree char *moved = g_canonicalize_filename(way->str, program);
    const gboolean stayed =
        !g_file_test(moved, G_FILE_TEST_IS_DIR) && g_file_test(wanted, G_FILE_TEST_IS_DIR);
    return stayed ? g_steal_pointer(&wanted) : g_steal_pointer(&moved);
}

GStrv hw_place_plugins_in_tree(const char *build_tree)
{
    GStrv folders = g_new0(char *, HW_ESTIMATOR + 1);
    for (HwKind kind = HW_NONLINEARITY; kind <= HW_ESTIMATOR; kind++)
        folders[kind - HW_NONLINEARITY] = kind_folder(build_tree, kind);
    return folders;
}

GStrv hw_place_plugins(void)
{
    g_autofree char *build_tree = find_build_tree();
    if (build_tree)
        return hw_place_plugins_in_tree(build_tree);
    GStrv folders = g_new0(char *, 2);
    folders[0] = relocate(hw_configured.plugins);
    return folders;
}

static char *find(const char *in_source, const char *installed)
{
    g_autofree char *build_tree = find_build_tree();
    if (!build_tree)
        return relocate(installed);
    g_autofree char *path = g_build_filename(hw_configured.source, in_source, NULL);
    return g_canonicalize_filename(path, build_tree);
}

char *hw_place_include(void)
{
    return find("include", hw_configured.include);
}

char *hw_place_templates(void)
{
    g_autofree char *installed = g_build_filename(hw_configured.data, "templates", NULL);
    return find("plugins/templates", installed);
}
