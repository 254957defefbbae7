#include "study/campaign.h"

#include "base/error.h"
#include "base/file.h"
#include "base/limits.h"
#include "base/text.h"
#include "report/report.h"
#include "run/run.h"
#include "study/claim.h"
#include "study/outcome.h"
#include "study/stamp.h"

#include <math.h>

/* The least relative error of a whole run that step control is asked for. */
static const double finest_control = 1e-12;

static void trial_free(void *data)
{
    HwTrial *trial = data;

    g_ptr_array_unref(trial->keys);
    g_clear_pointer(&trial->nodes, g_array_unref);
    hw_course_free(trial->course);
    g_free(trial);
}

HwCampaign *hw_campaign_new(const char *kind, const HwRequest *request, GError **error)
{
    HwRegistry *registry = hw_registry_new(request->runner.plugin_dirs, error);

    if (!registry)
        return NULL;
    g_autofree char *text = hw_case_text(request->base);
    HwCampaign *campaign = g_new(HwCampaign, 1);
    *campaign = (HwCampaign){.request = request,
                             .registry = registry,
                             .study = hw_study_new(kind, request->name, text),
                             .jobs = hw_jobs_new(),
                             .trials = g_ptr_array_new_with_free_func(trial_free)};
    return campaign;
}

void hw_campaign_free(HwCampaign *campaign)
{
    if (!campaign)
        return;
    g_ptr_array_unref(campaign->trials);
    g_ptr_array_unref(campaign->jobs);
    hw_study_free(campaign->study);
    hw_registry_free(campaign->registry);
    g_clear_pointer(&campaign->lock, hw_lock_free);
    g_free(campaign);
}

/* ---- Planning */

HwTrial *hw_campaign_add(HwCampaign *campaign, const HwBaseline *baseline, const char *name)
{
    g_autofree char *folder = g_build_filename(campaign->request->folder, name, NULL);
    HwTrial *trial = g_new(HwTrial, 1);

    *trial = (HwTrial){.job = hw_jobs_add(campaign->jobs, folder, name, baseline->source),
                       .keys = g_ptr_array_new_with_free_func(g_free)};
    trial->job->cost = (double)baseline->settings.cells * pow(baseline->settings.degree + 1, 2);
    g_ptr_array_add(campaign->trials, trial);
    g_ptr_array_add(campaign->study->runs, g_strdup(name));
    return trial;
}

void hw_trial_set(HwTrial *trial, const char *key, const char *value)
{
    hw_case_put(trial->job->source, key, value);
    if (value && !g_ptr_array_find_with_equal_func(trial->keys, key, g_str_equal, NULL))
        g_ptr_array_add(trial->keys, g_strdup(key));
}

void hw_trial_set_number(HwTrial *trial, const char *key, double value)
{
    hw_trial_set(trial, key, hw_number_format(value).text);
}

static GArray *subdivided(const GArray *nodes, int times)
{
    const guint pieces = 1U << times;
    const double *x = &g_array_index(nodes, double, 0);
    GArray *finer = g_array_new(FALSE, FALSE, sizeof(double));

    for (guint j = 0; j + 1 < nodes->len; j++)
        for (guint i = 0; i < pieces; i++)
            g_array_append_vals(finer, &(double){x[j] + (x[j + 1] - x[j]) * i / pieces}, 1);
    return g_array_append_vals(finer, &x[nodes->len - 1], 1);
}

void hw_trial_refine_mesh(HwTrial *trial, const HwBaseline *baseline, int times)
{
    const HwSettings *settings = &baseline->settings;

    trial->job->cost *= exp2(times);
    if (settings->adapt_tolerance > 0) {
        hw_trial_set_number(trial, "adapt.tolerance",
                            ldexp(settings->adapt_tolerance, -times * settings->degree));
    } else if (!baseline->nodes) {
        hw_trial_set_number(trial, "space.cells", ldexp((double)settings->cells, times));
    } else if (times > 0) {
        g_autofree char *folder = g_canonicalize_filename(trial->job->folder, NULL);
        g_autofree char *path = g_build_filename(folder, HW_JOB_NODES_FILE, NULL);
        trial->nodes = subdivided(baseline->nodes, times);
        hw_trial_set(trial, "space.nodes", path);
    }
}

void hw_trial_refine_steps(HwTrial *trial, const HwBaseline *baseline, int times)
{
    const HwSettings *settings = &baseline->settings;
    const double tolerance = settings->time_tolerance;

    trial->job->cost *= exp2(times);
    if (settings->step > 0)
        hw_trial_set_number(trial, "time.step", ldexp(settings->step, -times));
    else
        hw_trial_set_number(trial, "time.tolerance",
                            fmax(ldexp(tolerance, -times * baseline->order),
                                 fmin(tolerance, finest_control / settings->end)));
}

/* What the case says of the penalty and the projection may not suit another degree. */
HwTrial *hw_campaign_add_reference(HwCampaign *campaign, const HwBaseline *baseline)
{
    static const char *const dropped[] = {"estimate.estimators", "space.penalty",
                                          "space.projection",    "adapt.estimator",
                                          "adapt.max_level",     "adapt.max_cells"};
    HwTrial *trial = hw_campaign_add(campaign, baseline, "reference");
    g_autofree char *integrator =
        g_strdup_printf("galerkin(order=%d)", MIN((baseline->order + 3) / 2 * 2, HW_LIMIT_ORDER));

    trial->job->cost *= 4;
    for (size_t i = 0; i < G_N_ELEMENTS(dropped); i++)
        hw_trial_set(trial, dropped[i], NULL);
    hw_trial_set_number(trial, "space.degree", MIN(baseline->settings.degree + 2, HW_LIMIT_DEGREE));
    hw_trial_set(trial, "time.integrator", integrator);
    hw_trial_refine_mesh(trial, baseline, 1);
    hw_trial_refine_steps(trial, baseline, 1);
    if (baseline->settings.adapt_tolerance > 0)
        hw_trial_set_number(trial, "adapt.tolerance", baseline->settings.adapt_tolerance / 100);
    return trial;
}

/* ---- Running */

/* Whether the folder holds this study, unfinished. The runs of an earlier round come first. */
static gboolean was_cut_short(const HwCampaign *campaign, const HwStudy *old)
{
    const HwStudy *study = campaign->study;
    gboolean same = old && g_str_equal(old->kind, study->kind) &&
                    g_str_equal(old->case_text, study->case_text) &&
                    old->runs->len >= study->runs->len &&
                    (g_str_equal(old->status, "stopped") || g_str_equal(old->status, "running"));

    for (guint i = 0; same && i < study->runs->len; i++)
        same = g_str_equal(old->runs->pdata[i], study->runs->pdata[i]);
    return same;
}

static gboolean claim(HwCampaign *campaign, GError **error)
{
    const HwRequest *request = campaign->request;
    const char *folder = request->folder;
    g_autoptr(HwStudy) old = hw_study_exists(folder) ? hw_study_read(folder, NULL) : NULL;

    campaign->lock = !request->force && was_cut_short(campaign, old)
                         ? hw_lock_new(folder, error)
                         : hw_claim_folder(folder, request->force, error);
    return campaign->lock != NULL;
}

static gboolean write_nodes(const HwTrial *trial, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);

    for (guint j = 0; j < trial->nodes->len; j++)
        g_string_append_printf(text, "%s\n",
                               hw_number_format(g_array_index(trial->nodes, double, j)).text);
    return hw_file_make_folder(trial->job->folder, error) &&
           hw_file_write(hw_case_get(trial->job->source, "space.nodes"), text->str, text->len,
                         HW_ATOMIC, error);
}

/* Sees what the trial's folder holds already. */
static gboolean take_stock(const HwCampaign *campaign, const HwTrial *trial, GError **error)
{
    HwJob *job = trial->job;
    g_autoptr(GError) fault = NULL;

    if (trial->nodes && !write_nodes(trial, error))
        return FALSE;
    g_autoptr(HwSetup) setup =
        hw_setup_new(job->source, campaign->registry, hw_run_read_result, &fault);
    job->stamp = setup ? hw_stamp_new(setup, &fault) : NULL;
    if (!job->stamp) {
        hw_job_fail(job, fault->message);
        return TRUE;
    }
    if (campaign->request->force || !hw_folder_holds_run(job->folder))
        return TRUE;
    job->resume = hw_stamp_matches(job->stamp, job->folder);
    if (job->resume)
        hw_job_collect(job);
    return job->resume ||
           hw_fail(error, HW_ERROR_INPUT,
                   "%s holds results of other settings, plugins or data; replace them with "
                   "--force, or name another folder with -o",
                   job->folder);
}

gboolean hw_campaign_run(HwCampaign *campaign, GError **error)
{
    const HwRequest *request = campaign->request;
    g_autoptr(GPtrArray) round = g_ptr_array_new();

    if (!campaign->lock && !claim(campaign, error))
        return FALSE;
    for (; campaign->launched < campaign->trials->len; campaign->launched++) {
        const HwTrial *trial = campaign->trials->pdata[campaign->launched];
        if (!take_stock(campaign, trial, error))
            return FALSE;
        g_ptr_array_add(round, trial->job);
    }
    hw_study_set_status(campaign->study, "running");
    return hw_study_remove(request->folder, error) &&
           hw_study_write(campaign->study, request->folder, error) &&
           hw_runner_run(&request->runner, round, error);
}

gboolean hw_campaign_stopped(const HwCampaign *campaign)
{
    const HwRunStatus status = hw_jobs_status(campaign->jobs);

    return status == HW_RUN_STOPPED || status == HW_RUN_RUNNING;
}

/* ---- Findings */

gboolean hw_trial_measure(HwTrial *trial, const HwTrial *reference, GError **error)
{
    const gboolean usable = reference && reference->job->status == HW_RUN_FINISHED;

    if (trial->job->status != HW_RUN_FINISHED)
        return TRUE;
    hw_course_free(trial->course);
    trial->course =
        hw_course_read(trial->job->folder, usable ? reference->job->folder : NULL, error);
    return trial->course != NULL;
}

HwErrors hw_trial_errors(const HwTrial *trial)
{
    return trial && trial->course ? trial->course->last : (HwErrors){NAN, NAN, NAN};
}

HwJson *hw_campaign_open_json(const HwCampaign *campaign)
{
    HwJson *json = hw_json_new();

    hw_json_open_object(json, NULL);
    hw_json_text(json, "status", hw_run_status_name(hw_jobs_status(campaign->jobs)));
    hw_json_open_array(json, "runs");
    return json;
}

void hw_trial_open_json(const HwTrial *trial, HwJson *json, const char *key)
{
    HwJob job = *trial->job;
    HwSummary summary = job.summary ? *job.summary : (HwSummary){0};

    hw_json_open_object(json, key);
    hw_json_open_object(json, "settings");
    for (guint i = 0; i < trial->keys->len; i++)
        hw_setting_write_json(json, trial->keys->pdata[i],
                              hw_case_get(job.source, trial->keys->pdata[i]));
    hw_json_close(json);
    if (!isnan(hw_trial_errors(trial).l2)) {
        summary.has_errors = TRUE;
        summary.errors = hw_trial_errors(trial);
        job.summary = &summary;
    }
    hw_job_write_json(&job, json);
}

HwStudy *hw_campaign_finish(HwCampaign *campaign, HwJson *json, GError **error)
{
    HwStudy *study = campaign->study;
    const char *folder = campaign->request->folder;

    hw_study_set_status(study, hw_run_status_name(hw_jobs_status(campaign->jobs)));
    hw_jobs_warn(campaign->jobs, study);
    if (hw_campaign_stopped(campaign))
        hw_study_note(study, "The same command goes on with the runs that are not finished.");
    hw_json_texts(json, "notes", study->notes);
    hw_json_texts(json, "warnings", study->warnings);
    hw_json_close(json);
    study->json = g_strdup(hw_json_string(json));
    if (!hw_study_write(study, folder, error) ||
        !hw_report_study(&(HwReport){.folder = folder}, study, error))
        return NULL;
    return g_steal_pointer(&campaign->study);
}
