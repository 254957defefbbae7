#include "study/sweep.h"
#include "base/error.h"
#include "base/limits.h"
#include "base/text.h"
#include "cli/commands.h"
#include "cli/study.h"
#include "study/vary.h"

#include <math.h>

static gboolean read_engine(const HwOptions *options, HwSweep *sweep, GError **error)
{
    const char *engine = hw_option_text(options, "engine");
    sweep->slurm = engine && g_ascii_strcasecmp(engine, "slurm") == 0;
    sweep->wait = hw_option_given(options, "wait");
    sweep->sbatch = hw_option_all(options, "sbatch");
    if (engine && !sweep->slurm && g_ascii_strcasecmp(engine, "local") != 0) {
        g_autofree char *shown = hw_text_excerpt(engine);
        return hw_fail(error, HW_ERROR_INPUT, "--engine is 'local' or 'slurm', not '%s'", shown);
    }
    if (*sweep->sbatch && !sweep->slurm)
        return hw_fail(error, HW_ERROR_INPUT, "--sbatch needs --engine slurm");
    /* sbatch would take any other word for the script. */
    for (const char *const *word = sweep->sbatch; *word; word++)
        if (**word != '-')
            return hw_fail(
                error, HW_ERROR_INPUT,
                "--sbatch takes one option with its value, as in --sbatch=--time=4:00:00");
    return TRUE;
}

static gboolean read_options(const HwOptions *options, HwSweep *sweep, GError **error)
{
    if (!hw_option_given(options, "vary"))
        return hw_fail(error, HW_ERROR_INPUT,
                       "a sweep needs --vary KEY=A,B,C, such as --vary space.cells=64,128");
    sweep->force = options->force;
    sweep->runner = (HwRunner){.plugin_dirs = options->plugin_dirs, .quiet = options->quiet};
    const gboolean good =
        read_engine(options, sweep, error) &&
        hw_option_integer(options, "jobs", 1, HW_LIMIT_SWEEP_RUNS, &sweep->runner.processes,
                          error) &&
        hw_option_number(options, "walltime", 0, INFINITY, &sweep->runner.walltime, error);
    sweep->runner.single_step = hw_option_given(options, "walltime") && sweep->runner.walltime == 0;
    return good;
}

static HwExit run(const HwOptions *options, GError **error)
{
    g_autofree char *name = hw_cli_case_name(options);
    g_autofree char *folder = hw_cli_output(options);
    HwSweep sweep = {.name = name, .folder = folder};
    g_autoptr(HwCase) base =
        read_options(options, &sweep, error) ? hw_cli_case(options, error) : NULL;
    g_autoptr(GPtrArray) varied =
        base ? hw_vary_parse(hw_option_all(options, "vary"), base, error) : NULL;
    if (!varied)
        return HW_EXIT_USAGE;
    sweep.base = base;
    sweep.varied = varied;
    g_autoptr(HwStudy) study = hw_sweep_run(&sweep, error);
    if (!study)
        return HW_EXIT_FAILED;
    const HwExit code = hw_cli_show_study(options, study, folder);
    return g_str_equal(study->status, "running") && !sweep.wait ? HW_EXIT_FINISHED : code;
}

static const HwOption own_options[] = {
    {"vary", "KEY=LIST", "a key or a constant, and its values; may be repeated"},
    {"jobs", "N", "runs at a time (default: one on each core; on Slurm, any)"},
    {"walltime", "SECONDS", "stop after this long; on Slurm, requeue each task so often"},
    {"engine", "local|slurm", "where the runs go (default: local)"},
    {"wait", NULL, "wait for Slurm's tasks, and collect their results"},
    {"sbatch", "OPTION", "an option for sbatch, such as --sbatch=--time=4:00:00"},
    {"force", NULL, "run everything again, replacing earlier results"},
    {0},
};

const HwCommand hw_sweep_command = {
    .name = "sweep",
    .arguments = "CASE",
    .summary = "run every combination of some keys' values",
    .details = "A list holds values and ranges: 1,2,5 or 1:4 or 0:0.25:1 (FROM:STEP:TO) or\n"
               "32:x2:256 (by a factor). Run again, it skips what is finished, resumes what was\n"
               "stopped, and redoes what has another case, plugin or data file.",
    .takes = HW_TAKES_ALL,
    .options = own_options,
    .run = run,
};
