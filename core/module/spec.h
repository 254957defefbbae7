/* How a user names a plugin: "name", "name(a=1, b=2)" or "./path.so(1, 2)". */
#pragma once

#include "module/arguments.h"
#include "module/module.h"

typedef struct HwSpec {
    char *target; /* the name or the path, as written */
    gboolean is_path;
    GStrv arguments;
} HwSpec;

HwSpec *hw_spec_parse(const char *text, GError **error);
void hw_spec_free(HwSpec *spec);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HwSpec, hw_spec_free)

/* As hw_module_spec and hw_module_copy_name. Free them with g_free. */
char *hw_spec_text(const HwSpec *spec, const HwPlugin *plugin, const HwArguments *arguments);
char *hw_spec_copy_name(const HwSpec *spec);

/* Lends the file that the spec names, if it is of this kind, which may be HW_ANY_KIND. Warns if it
 * hides a namesake. */
const HwPluginFile *hw_spec_find(const HwSpec *spec, HwContext *context, HwKind kind,
                                 GError **error);
