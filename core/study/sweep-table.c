/* What a sweep found, as its table and its JSON. */
#include "study/sweep.h"

#include "study/outcome.h"
#include "study/vary.h"

static void add_hidden(HwTable *table, const char *column, double value)
{
    hw_table_set_number(table, column, HW_FORMAT_PLAIN, value);
    hw_table_set_heading(table, column, NULL);
}

static void add_results(HwTable *table, const HwSummary *summary)
{
    const HwStatistics *statistics = &summary->statistics;
    hw_table_set_number(table, "time", HW_FORMAT_PLAIN, statistics->time);
    hw_table_set_number(table, "steps", HW_FORMAT_PLAIN, (double)statistics->steps);
    hw_table_set_number(table, "degree", HW_FORMAT_PLAIN, statistics->degree);
    hw_table_set_number(table, "cells", HW_FORMAT_PLAIN, (double)statistics->cells);
    hw_table_set_number(table, "seconds", HW_FORMAT_ROUGH, summary->seconds_total);
    add_hidden(table, "cells_mean", statistics->cells_mean);
    add_hidden(table, "mass", summary->final.mass);
    add_hidden(table, "momentum", summary->final.momentum);
    add_hidden(table, "energy", summary->final.energy);
    add_hidden(table, "mass_drift", statistics->drift.mass);
    add_hidden(table, "momentum_drift", statistics->drift.momentum);
    hw_table_set_number(table, "energy_drift", HW_FORMAT_SCIENTIFIC, statistics->drift.energy);
    if (summary->has_errors) {
        hw_table_set_number(table, "error_l2", HW_FORMAT_SCIENTIFIC, summary->errors.l2);
        hw_table_set_number(table, "error_h1", HW_FORMAT_SCIENTIFIC, summary->errors.h1);
        add_hidden(table, "error_max", summary->errors.max);
    }
    for (size_t i = 0; i < summary->estimate_count; i++) {
        g_autofree char *column = g_strconcat("estimate_", summary->estimates[i].label, NULL);
        hw_table_set_number(table, column, HW_FORMAT_SCIENTIFIC, summary->estimates[i].value);
    }
}

static void add_row(HwTable *table, const GPtrArray *varied, guint combination, const HwJob *job)
{
    hw_table_add_row(table);
    for (guint key = 0; key < varied->len; key++) {
        const HwVaried *one = varied->pdata[key];
        hw_table_set_text(table, one->key, hw_vary_value(varied, combination, key));
        hw_table_set_heading(table, one->key, one->name);
    }
    g_autofree char *folder = g_path_get_basename(job->folder);
    hw_table_set_text(table, "status", hw_run_status_name(job->status));
    hw_table_set_text(table, "folder", job->stamp ? folder : NULL);
    hw_table_set_heading(table, "folder", NULL);
    hw_table_set_text(table, "failure", job->failure);
    hw_table_set_heading(table, "failure", NULL);
    if (job->summary)
        add_results(table, job->summary);
}

static void write_settings(HwJson *json, const GPtrArray *varied, guint combination)
{
    hw_json_open_object(json, "settings");
    for (guint key = 0; key < varied->len; key++)
        hw_setting_write_json(json, ((const HwVaried *)varied->pdata[key])->key,
                              hw_vary_value(varied, combination, key));
    hw_json_close(json);
}

static char *json_of(const HwSweep *sweep, const GPtrArray *jobs)
{
    g_autoptr(HwJson) json = hw_json_new();
    hw_json_open_object(json, NULL);
    hw_json_text(json, "status", hw_run_status_name(hw_jobs_status(jobs)));
    hw_json_open_array(json, "runs");
    for (guint i = 0; i < jobs->len; i++) {
        hw_json_open_object(json, NULL);
        write_settings(json, sweep->varied, i);
        hw_job_write_json(jobs->pdata[i], json);
        hw_json_close(json);
    }
    hw_json_close(json);
    hw_json_close(json);
    return g_strdup(hw_json_string(json));
}

HwStudy *hw_sweep_study(const HwSweep *sweep, const GPtrArray *jobs)
{
    g_autofree char *case_text = hw_case_text(sweep->base);
    HwStudy *study = hw_study_new("sweep", sweep->name, case_text);
    HwRunStatus status = hw_jobs_status(jobs);
    hw_study_set_status(study, hw_run_status_name(status));
    for (guint i = 0; i < jobs->len; i++) {
        const HwJob *job = jobs->pdata[i];
        add_row(study->table, sweep->varied, i, job);
        g_ptr_array_add(study->runs, g_path_get_basename(job->folder));
    }
    study->json = json_of(sweep, jobs);
    hw_jobs_warn(jobs, study);
    if (status == HW_RUN_RUNNING)
        hw_study_note(study, "Slurm has these runs, some perhaps still in its queue. The same "
                             "command brings this table up to date.");
    if (status == HW_RUN_STOPPED)
        hw_study_note(study, "The same command goes on with the runs that are not finished.");
    return study;
}
