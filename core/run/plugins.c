#include "run/state.h"

#include "base/file.h"
#include "store/results.h"

#include <string.h>

static gboolean has_bytes(const char *path, GBytes *bytes)
{
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, NULL);
    g_autoptr(GBytes) found = file ? g_mapped_file_get_bytes(file) : NULL;

    return found && g_bytes_equal(found, bytes);
}

/* Where the module's file is still to be copied to, or NULL. The folder may be the one that has
 * the original. */
static char *copy_path(const HwRun *run, const HwModule *module)
{
    const char *name = hw_module_copy_name(module);
    g_autofree char *path = name ? g_build_filename(run->folder, name, NULL) : NULL;

    return path && !has_bytes(path, hw_module_file(module)->bytes) ? g_steal_pointer(&path) : NULL;
}

static gboolean is_old_copy(const char *folder, const char *name)
{
    g_autoptr(HwSummary) old = hw_summary_read(folder, NULL);

    return old && g_strv_contains((const char *const *)old->copies, name);
}

gboolean hw_plugins_check_room(const HwRun *run, gboolean replaced, GError **error)
{
    const GPtrArray *modules = run->setup->modules;

    for (guint i = 0; i < modules->len; i++) {
        g_autofree char *path = copy_path(run, modules->pdata[i]);
        const char *name = hw_module_copy_name(modules->pdata[i]);

        if (path && g_file_test(path, G_FILE_TEST_EXISTS) &&
            !(replaced && is_old_copy(run->folder, name)))
            return hw_fail(error, HW_ERROR_INPUT,
                           "the run keeps a copy of its plugin as %s, but another file of that "
                           "name is there; move it away, or choose another folder",
                           path);
    }
    return TRUE;
}

gboolean hw_plugins_copy(HwRun *run, GError **error)
{
    const GPtrArray *modules = run->setup->modules;

    for (guint i = 0; i < modules->len; i++) {
        g_autofree char *path = copy_path(run, modules->pdata[i]);
        const char *name = hw_module_copy_name(modules->pdata[i]);
        gsize size = 0;
        const void *bytes = g_bytes_get_data(hw_module_file(modules->pdata[i])->bytes, &size);

        if (!path)
            continue;
        if (!hw_file_write(path, bytes, size, HW_DURABLE, error))
            return FALSE;
        if (!g_strv_contains((const char *const *)run->summary->copies, name))
            hw_lines_add(&run->summary->copies, "%s", name);
    }
    return TRUE;
}

/* Two files may hold plugins of one name, as long as one of them is named by its path. */
static char *plugin_key(const HwModule *module)
{
    const HwPlugin *plugin = hw_module_plugin(module);
    const char *copy = hw_module_copy_name(module);

    return g_strjoin(" ", hw_kind_name(plugin->kind), copy ? copy : plugin->name, NULL);
}

/* The setup's modules, and then the integrator, which may be a chosen one. */
static const HwModule *module_at(const HwRun *run, guint index)
{
    const GPtrArray *modules = run->setup->modules;

    if (index < modules->len)
        return modules->pdata[index];
    return index == modules->len && !run->setup->problem.integrator
               ? hw_simulation_integrator(run->simulation)
               : NULL;
}

void hw_plugins_save(const HwRun *run, HwArchive *archive)
{
    const HwModule *module = NULL;

    for (guint i = 0; (module = module_at(run, i)); i++) {
        g_autofree char *key = plugin_key(module);
        hw_archive_put_text(archive, key, hw_module_file(module)->sha256);
    }
}

void hw_plugins_compare(HwRun *run, const HwArchive *archive)
{
    const HwModule *module = NULL;

    for (guint i = 0; (module = module_at(run, i)); i++) {
        const HwPluginFile *file = hw_module_file(module);
        g_autofree char *key = plugin_key(module);
        const char *saved = hw_archive_get_text(archive, key);

        if (saved && strcmp(saved, file->sha256) != 0)
            hw_context_warn(run->setup->problem.context,
                            "the %s '%s' has changed since the checkpoint at t = %.8g; the run "
                            "goes on with %s",
                            hw_kind_name(file->plugin.kind), file->plugin.name,
                            run->summary->statistics.time, file->path);
    }
}
