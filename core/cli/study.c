#include "cli/study.h"

#include "base/limits.h"

HwExit hw_cli_show_study(const HwOptions *options, const HwStudy *study, const char *folder)
{
    g_autofree char *text =
        options->json ? g_strconcat(study->json, "\n", NULL) : hw_study_text(study);
    hw_cli_print("%s", text);
    hw_cli_warn_all(study->warnings);
    if (!options->quiet)
        hw_cli_note("See table.csv and report.html in %s.", folder);
    if (g_str_equal(study->status, "failed"))
        return HW_EXIT_FAILED;
    return g_str_equal(study->status, "finished") ? HW_EXIT_FINISHED : HW_EXIT_STOPPED;
}

HwExit hw_cli_study(const HwOptions *options, HwConduct *conduct, void *own, GError **error)
{
    g_autofree char *name = hw_cli_case_name(options);
    g_autofree char *folder = hw_cli_output(options);
    g_autoptr(HwCase) base = hw_cli_case(options, error);
    HwRequest request = {.name = name,
                         .folder = folder,
                         .base = base,
                         .runner = {.plugin_dirs = options->plugin_dirs, .quiet = options->quiet},
                         .force = options->force};

    if (!base || !hw_option_integer(options, "jobs", 1, HW_LIMIT_SWEEP_RUNS,
                                    &request.runner.processes, error))
        return HW_EXIT_USAGE;
    g_autoptr(HwStudy) study = conduct(&request, own, error);
    return study ? hw_cli_show_study(options, study, folder) : HW_EXIT_FAILED;
}
