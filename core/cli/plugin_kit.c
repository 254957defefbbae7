/* hamwave plugin new, build and check: from nothing to a plugin that can be trusted. */
#include "cli/commands.h"

#include "base/error.h"
#include "cli/plugin.h"
#include "kit/check.h"
#include "kit/source.h"
#include "report/escape.h"

#include <string.h>

static HwExit start(const HwOptions *options, GError **error)
{
    HwKind kind = HW_ANY_KIND;
    if (!hw_cli_kind(options->arguments[0], &kind, error))
        return HW_EXIT_USAGE;
    g_autofree char *file = hw_source_new(kind, options->arguments[1], options->force, error);
    if (!file)
        return HW_EXIT_USAGE;
    if (options->json) {
        g_autoptr(HwJson) json = hw_json_new();
        hw_json_open_object(json, NULL);
        hw_json_text(json, "kind", hw_kind_name(kind));
        hw_json_text(json, "file", file);
        hw_cli_print_json(json);
    } else if (!options->quiet) {
        hw_cli_print("Wrote %s. Edit it, and then run: hamwave plugin build %s\n", file, file);
    }
    return HW_EXIT_FINISHED;
}

const HwCommand hw_plugin_new_command = {
    .name = "plugin new",
    .arguments = "KIND NAME",
    .summary = "write NAME.c, a working plugin to start from",
    .details = "KIND is nonlinearity, integrator, projection or estimator. For C++, give\n"
               "NAME.cpp.",
    .takes = HW_TAKES_JSON | HW_TAKES_FORCE,
    .options = (const HwOption[]){{"force", NULL, "replace the file if it exists"}, {0}},
    .run = start,
};

static void print_usage(const HwPluginFile *file)
{
    static const char *const keys[] = {[HW_NONLINEARITY] = "[equation]: nonlinearity",
                                       [HW_INTEGRATOR] = "[time]: integrator",
                                       [HW_PROJECTION] = "[space]: projection",
                                       [HW_ESTIMATOR] = "[estimate]: estimators"};
    g_autofree char *here = g_get_current_dir();
    g_autofree char *folder = g_path_get_dirname(file->path);
    g_autofree char *path = g_str_equal(here, folder)
                                ? g_strconcat(".", strrchr(file->path, '/'), NULL)
                                : g_strdup(file->path);
    g_autoptr(GString) quoted = g_string_new(NULL);
    hw_escape_shell(quoted, path);
    hw_cli_print(
        "Built the %s '%s'.\nTo test it: hamwave plugin check %s\nIn a case, under %s = %s\n",
        hw_kind_name(file->plugin.kind), file->plugin.name, quoted->str, keys[file->plugin.kind],
        path);
}

static HwExit build(const HwOptions *options, GError **error)
{
    g_autoptr(HwPluginFile) file = hw_source_build(options->arguments[0], options->output, error);
    if (!file)
        return HW_EXIT_USAGE;
    if (options->json) {
        g_autoptr(HwJson) json = hw_json_new();
        hw_json_open_object(json, NULL);
        hw_cli_plugin_json(json, file);
        hw_cli_print_json(json);
    } else if (!options->quiet) {
        print_usage(file);
    }
    return HW_EXIT_FINISHED;
}

const HwCommand hw_plugin_build_command = {
    .name = "plugin build",
    .arguments = "FILE.c",
    .summary = "compile a plugin to FILE.so, in the current folder",
    .details = "A FILE.cpp is compiled as C++. CC or CXX names the compiler; CFLAGS or\n"
               "CXXFLAGS, and LDLIBS, are added to its command line.",
    .takes = HW_TAKES_OUTPUT | HW_TAKES_JSON,
    .options =
        (const HwOption[]){{"output", "PATH", "another folder, or a file ending in .so"}, {0}},
    .run = build,
};

static void print_findings_json(const HwCheck *check)
{
    static const char *const verdicts[] = {"passed", "failed", "skipped"};
    g_autoptr(HwJson) json = hw_json_new();
    hw_json_open_object(json, NULL);
    hw_cli_plugin_json(json, check->file);
    hw_json_text(json, "status", verdicts[hw_check_passed(check) ? HW_PASSED : HW_FAILED]);
    hw_json_open_array(json, "checks");
    for (guint i = 0; i < check->findings->len; i++) {
        const HwFinding *finding = &g_array_index(check->findings, HwFinding, i);
        hw_json_open_object(json, NULL);
        hw_json_text(json, "name", finding->name);
        hw_json_text(json, "status", verdicts[finding->verdict]);
        hw_json_text(json, "detail", finding->detail);
        hw_json_close(json);
    }
    hw_json_close(json);
    hw_json_texts(json, "warnings", check->warnings);
    hw_cli_print_json(json);
}

static void print_findings(const HwCheck *check, gboolean only_failures)
{
    static const char *const verdicts[] = {"ok", "FAILED", "-"};
    if (!only_failures)
        hw_cli_print("%s %s\n", hw_kind_name(check->file->plugin.kind), check->spec);
    for (guint i = 0; i < check->findings->len; i++) {
        const HwFinding *finding = &g_array_index(check->findings, HwFinding, i);
        if (!only_failures || finding->verdict == HW_FAILED)
            hw_cli_print("  %-7s%-14s%s\n", verdicts[finding->verdict], finding->name,
                         finding->detail);
    }
}

static gboolean read_range(const HwOptions *options, double *low, double *high, GError **error)
{
    *low = -HW_CHECK_REACH;
    if (!hw_option_number(options, "from", -1e100, 1e100, low, error))
        return FALSE;
    *high = *low < HW_CHECK_REACH ? HW_CHECK_REACH : 2 * *low;
    return hw_option_number(options, "to", -1e100, 1e100, high, error) &&
           (*low < *high || hw_fail(error, HW_ERROR_INPUT, "--from must be less than --to"));
}

static HwExit check(const HwOptions *options, GError **error)
{
    double range[2] = {0};
    if (!read_range(options, &range[0], &range[1], error))
        return HW_EXIT_USAGE;
    const gboolean given = hw_option_given(options, "from") || hw_option_given(options, "to");
    g_autoptr(HwRegistry) registry = hw_registry_new(options->plugin_dirs, error);
    g_autoptr(HwCheck) result =
        registry ? hw_check_run(registry, options->arguments[0], given ? range : NULL, error)
                 : NULL;
    if (!result)
        return HW_EXIT_USAGE;
    hw_cli_warn_all(result->warnings);
    if (options->json)
        print_findings_json(result);
    else
        print_findings(result, options->quiet);
    if (hw_check_passed(result))
        return HW_EXIT_FINISHED;
    hw_fail(error, HW_ERROR_COMPUTE, "%s failed its check", result->file->path);
    return HW_EXIT_FAILED;
}

const HwCommand hw_plugin_check_command = {
    .name = "plugin check",
    .arguments = "FILE.so",
    .summary = "test what a plugin's kind promises",
    .details = "A plugin may also be given as in a case, by name and with parameters:\n"
               "'galerkin(order=8)'. The exit code is 1 if a test fails.",
    .takes = HW_TAKES_PLUGIN_DIR | HW_TAKES_JSON,
    .options = (const HwOption[]){{"from", "U", "test a nonlinearity from this u (-2)"},
                                  {"to", "U", "and up to this u (2)"},
                                  {0}},
    .run = check,
};
