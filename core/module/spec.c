#include "module/spec.h"

#include "base/error.h"
#include "base/text.h"

#include <string.h>
#include <sys/stat.h>

/* A path may hold parentheses of its own, so it runs to its closing quote or to its ".so". */
static size_t target_length(const char *text)
{
    const char *quote = *text == '"' || *text == '\'' ? strchr(text + 1, *text) : NULL;
    if (quote)
        return (size_t)(quote - text) + 1;
    for (const char *end = strstr(text, ".so"); end; end = strstr(end, ".so")) {
        end += strlen(".so");
        const char next = end[strspn(end, " \t")];
        if (next == '(' || next == '\0')
            return (size_t)(end - text);
    }
    return strcspn(text, "(");
}

/* Whether the parenthesis that opens the text closes at its very end. */
static gboolean is_parenthesised(const char *text)
{
    int depth = 0;
    for (const char *c = text; *text == '(' && *c; c++) {
        depth += (*c == '(') - (*c == ')');
        if (depth == 0)
            return c[1] == '\0';
    }
    return FALSE;
}

HwSpec *hw_spec_parse(const char *text, GError **error)
{
    g_autofree char *copy = hw_text_trim(g_strdup(text));
    const size_t length = target_length(copy);
    g_autofree char *list = g_strstrip(hw_text_plain(copy + length));
    g_autoptr(HwSpec) spec = g_new0(HwSpec, 1);
    spec->target = hw_text_trim(g_strndup(copy, length));
    spec->is_path = g_str_has_suffix(spec->target, ".so") || g_str_has_suffix(spec->target, ".c") ||
                    (strchr(spec->target, '/') && !strpbrk(spec->target, "^*"));
    if (!spec->is_path) {
        g_autofree char *typed = spec->target;
        spec->target = g_strstrip(hw_text_plain(typed));
    }

    if (!*spec->target || (*list && !is_parenthesised(list))) {
        g_autofree char *shown = hw_text_excerpt(text);
        hw_fail(error, HW_ERROR_INPUT,
                "cannot read '%s': a plugin is given as NAME or NAME(parameter=value, ...), with "
                "parentheses that match",
                shown);
        return NULL;
    }
    if (*list)
        list[strlen(list) - 1] = '\0';
    spec->arguments = hw_text_split(*list ? list + 1 : list);
    return g_steal_pointer(&spec);
}

void hw_spec_free(HwSpec *spec)
{
    if (!spec)
        return;
    g_free(spec->target);
    g_strfreev(spec->arguments);
    g_free(spec);
}

char *hw_spec_text(const HwSpec *spec, const HwPlugin *plugin, const HwArguments *arguments)
{
    const char *target = spec->is_path ? spec->target : plugin->name;
    const char *quote = strpbrk(target, ",()") ? "\"" : "";
    g_autofree char *list = hw_arguments_text(arguments);
    return g_strconcat(quote, target, quote, list, NULL);
}

char *hw_spec_copy_name(const HwSpec *spec)
{
    if (!spec->is_path)
        return NULL;
    const char *path = spec->target + (g_str_has_prefix(spec->target, "./") ? 2 : 0);
    if (!strchr(path, '/') && g_str_has_suffix(path, ".so"))
        return g_strdup(path);

    /* One case may name both old/mine.so and new/mine.so. Stored runs rely on this very rule. */
    g_autofree char *base = g_path_get_basename(path);
    g_autofree char *digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, path, -1);
    return g_strdup_printf("%.*s-%.8s.so", (int)strcspn(base, "."), base, digest);
}

static char *beside_the_case(const HwContext *context, const char *path)
{
    if (g_str_has_prefix(path, "~/"))
        return g_build_filename(g_get_home_dir(), path + 2, NULL);
    if (g_path_is_absolute(path) || !context->folder)
        return g_strdup(path);
    return g_build_filename(context->folder, path, NULL);
}

/* Whole seconds, so that files which were copied together count as equally old. */
static void warn_if_stale(HwContext *context, const char *path)
{
    static const char *const endings[] = {"c", "cpp"};
    struct stat object;
    struct stat source;
    if (!g_str_has_suffix(path, ".so") || stat(path, &object) != 0)
        return;
    g_autofree char *base = g_path_get_basename(path);
    for (size_t i = 0; i < G_N_ELEMENTS(endings); i++) {
        g_autofree char *name = g_strdup_printf("%.*s%s", (int)strlen(path) - 2, path, endings[i]);
        if (stat(name, &source) == 0 && source.st_mtime > object.st_mtime + 1)
            hw_context_warn(context, "%s is older than %.*s%s: build it again to use your changes",
                            base, (int)strlen(base) - 2, base, endings[i]);
    }
}

static const HwPluginFile *find_by_path(const HwSpec *spec, HwContext *context, GError **error)
{
    g_autofree char *path = beside_the_case(context, spec->target);
    g_autofree char *name = hw_spec_copy_name(spec);
    g_autofree char *copy = context->copies ? g_build_filename(context->copies, name, NULL) : NULL;
    const gboolean by_copy =
        copy && (g_file_test(copy, G_FILE_TEST_EXISTS) || !g_file_test(path, G_FILE_TEST_EXISTS));
    if (!by_copy)
        warn_if_stale(context, path);
    return hw_registry_open(context->registry, by_copy ? copy : path, error);
}

/* Adds to the error for an unknown name what else the user may have meant. */
static void advise(const HwSpec *spec, const HwContext *context, HwKind kind, GError **error)
{
    g_autofree char *object = g_strconcat(spec->target, ".so", NULL);
    g_autofree char *path = beside_the_case(context, object);
    if (!error || !g_str_has_prefix((*error)->message, "unknown"))
        return;
    g_autofree char *message = (*error)->message;
    if (g_file_test(path, G_FILE_TEST_EXISTS))
        (*error)->message =
            g_strdup_printf("%s. For the file %s, write ./%s", message, path, object);
    else if (kind == HW_NONLINEARITY && strpbrk(spec->target, "^*+"))
        (*error)->message = g_strconcat(message, ". A formula goes in the key equation.f", NULL);
    else
        (*error)->message = g_steal_pointer(&message);
}

static const HwPluginFile *find_by_name(const HwSpec *spec, HwContext *context, HwKind kind,
                                        GError **error)
{
    const HwPluginFile *file = hw_registry_find(context->registry, kind, spec->target, error);
    const HwPluginFile *other = file ? hw_registry_namesake(context->registry, file) : NULL;
    if (!file)
        advise(spec, context, kind, error);
    else if (other && other->fault)
        hw_context_warn(context, "the %s '%s' is taken from %s, since %s cannot be loaded: %s",
                        hw_kind_name(file->plugin.kind), file->plugin.name, file->path, other->path,
                        other->fault);
    else if (other)
        hw_context_warn(context, "duplicate name: the %s '%s' is taken from %s, which hides %s",
                        hw_kind_name(file->plugin.kind), file->plugin.name, file->path,
                        other->path);
    return file;
}

const HwPluginFile *hw_spec_find(const HwSpec *spec, HwContext *context, HwKind kind,
                                 GError **error)
{
    const HwPluginFile *file = spec->is_path ? find_by_path(spec, context, error)
                                             : find_by_name(spec, context, kind, error);
    if (!file || kind == HW_ANY_KIND || file->plugin.kind == kind)
        return file;
    hw_fail(error, HW_ERROR_INPUT, "%s holds the %s '%s', but %s is needed here", spec->target,
            hw_kind_name(file->plugin.kind), file->plugin.name, hw_kind_with_article(kind));
    return NULL;
}
