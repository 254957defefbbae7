#include "run/state.h"

#include <math.h>

/* Takes over the line. */
static void append_line(GStrv *lines, char *line)
{
    guint count = g_strv_length(*lines);

    *lines = g_renew(char *, *lines, count + 2);
    (*lines)[count] = g_strdelimit(line, "\n", ' ');
    (*lines)[count + 1] = NULL;
}

void hw_lines_add(GStrv *lines, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    append_line(lines, g_strdup_vprintf(format, arguments));
    va_end(arguments);
}

void hw_run_warn(HwRun *run, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    run->watcher->warn(run->watcher->data, text);
    if (!g_strv_contains((const char *const *)run->summary->warnings, text))
        append_line(&run->summary->warnings, g_steal_pointer(&text));
}

void hw_run_relay_warnings(HwRun *run)
{
    const GPtrArray *warnings = run->setup->problem.context->warnings;

    while (run->warnings < warnings->len)
        hw_run_warn(run, "%s", (const char *)warnings->pdata[run->warnings++]);
}

static void replace_text(char **place, char *text)
{
    g_free(*place);
    *place = text;
}

static void clear_lines(GStrv *lines)
{
    g_strfreev(*lines);
    *lines = g_new0(char *, 1);
}

/* A run that resumes has the same estimators, and keeps their seconds. */
static void list_estimators(HwRun *run)
{
    HwSummary *summary = run->summary;
    const GPtrArray *estimators = run->setup->problem.estimators;
    size_t count = estimators ? estimators->len : 0;

    run->spent.estimates = g_new0(double, count);
    for (size_t i = 0; i < summary->estimate_count; i++) {
        if (i < count)
            run->spent.estimates[i] = summary->estimates[i].seconds;
        g_free(summary->estimates[i].label);
    }
    summary->estimates = g_renew(HwEstimateSummary, summary->estimates, count);
    summary->estimate_count = count;
    for (size_t i = 0; i < count; i++)
        summary->estimates[i] = (HwEstimateSummary){g_strdup(hw_module_label(estimators->pdata[i])),
                                                    NAN, run->spent.estimates[i]};
}

void hw_run_describe(HwRun *run)
{
    HwSummary *summary = run->summary;
    const HwProblem *problem = &run->setup->problem;
    const GPtrArray *files = problem->context->files;
    g_auto(GStrv) choices = hw_simulation_choices(run->simulation);

    summary->status = HW_RUN_RUNNING;
    replace_text(&summary->equation, hw_equation_describe(problem->context->equation));
    replace_text(&summary->case_text, hw_setup_text(run->setup, (const char *const *)choices));
    replace_text(&summary->integrator,
                 g_strdup(hw_module_spec(hw_simulation_integrator(run->simulation))));
    replace_text(&summary->kernels, g_strdup(hw_stepper_kernels()));
    clear_lines(&summary->choices);
    for (char **choice = choices; *choice; choice += 2)
        hw_lines_add(&summary->choices, "%s = %s", choice[0], choice[1]);
    clear_lines(&summary->plugins);
    for (guint i = 0; i < files->len; i++) {
        const HwPlugin *plugin = &((const HwPluginFile *)files->pdata[i])->plugin;
        hw_lines_add(&summary->plugins, "%s %s %s", hw_kind_name(plugin->kind), plugin->name,
                     plugin->version ? plugin->version : "");
    }
    summary->left = problem->left;
    summary->right = problem->right;
    summary->end = problem->settings.end;
    summary->has_errors = problem->exact != NULL;
    run->spent = (HwSpent){summary->seconds_total, summary->statistics.seconds_stepping,
                           summary->statistics.seconds_remeshing, NULL};
    list_estimators(run);
}

/* What cannot be measured, on a solution that has blown up, is NaN. */
void hw_run_account(HwRun *run)
{
    HwSummary *summary = run->summary;
    const HwOutput *now = hw_simulation_observe(run->simulation, NULL);

    summary->statistics = hw_simulation_statistics(run->simulation);
    summary->statistics.outputs = hw_recorder_count(run->recorder); /* less any that were lost */
    summary->statistics.seconds_stepping += run->spent.stepping;
    summary->statistics.seconds_remeshing += run->spent.remeshing;
    summary->seconds_total = run->spent.total + hw_run_clock(run);
    summary->final = now ? now->invariants : (HwInvariants){NAN, NAN, NAN};
    summary->errors = now && now->has_errors ? now->errors : (HwErrors){NAN, NAN, NAN};
    for (size_t i = 0; i < summary->estimate_count; i++) {
        summary->estimates[i].value = now ? now->readings[i].value : NAN;
        if (now)
            summary->estimates[i].seconds = run->spent.estimates[i] + now->readings[i].seconds;
    }
    hw_run_relay_warnings(run);
}
