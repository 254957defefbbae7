#include "run/state.h"

#include "store/checkpoint.h"

#include <math.h>

enum {
    SEGMENT_BYTES = 8 << 20,
    COST_RATIO = 200, /* the least time between default checkpoints, over the time for one */
};

/* Outputs wait for the disk no longer than the run has lasted so far, nor than this. */
static const double first_wait = 1, longest_wait = 60;

/* When things are next due. None of it has a say in any step. */
typedef struct Agenda {
    double segment_clock;
    double checkpoint_clock;
    double checkpoint_time;
} Agenda;

HwRun *hw_run_new(const char *folder, const HwWatcher *watcher)
{
    HwRun *run = g_new0(HwRun, 1);

    run->folder = g_strdup(folder);
    run->watcher = watcher;
    run->summary = hw_summary_new();
    run->started = g_get_monotonic_time();
    return run;
}

void hw_run_free(HwRun *run)
{
    if (!run)
        return;
    hw_recorder_free(run->recorder);
    g_clear_pointer(&run->simulation, hw_simulation_free);
    g_clear_pointer(&run->setup, hw_setup_free);
    hw_summary_free(run->summary);
    hw_lock_free(run->lock);
    g_free(run->spent.estimates);
    g_free(run->folder);
    g_free(run);
}

const HwSummary *hw_run_summary(const HwRun *run)
{
    return run->summary;
}

double hw_run_clock(const HwRun *run)
{
    return (double)(g_get_monotonic_time() - run->started) / G_USEC_PER_SEC;
}

static gboolean write_segment(HwRun *run, Agenda *agenda, GError **error)
{
    double now = hw_run_clock(run);

    agenda->segment_clock = now + CLAMP(now, first_wait, longest_wait);
    hw_run_account(run);
    return hw_recorder_flush(run->recorder, run->summary, error);
}

static void plan_checkpoint(const HwRun *run, Agenda *agenda, double cost)
{
    double every = run->setup->checkpoint_every;
    double seconds = run->setup->checkpoint_seconds;
    double time = run->summary->statistics.time;

    if (!hw_case_get(run->setup->source, "checkpoint.seconds"))
        seconds = MAX(seconds, COST_RATIO * cost);
    agenda->checkpoint_clock = hw_run_clock(run) + seconds;
    /* A time just short of a multiple, by round-off, counts as on it. */
    agenda->checkpoint_time =
        every > 0 ? (floor(time / every + 2e-9) + 1 - 1e-9) * every : INFINITY;
}

/* The outputs go first: a checkpoint counts on all those before it. */
static gboolean write_checkpoint(HwRun *run, Agenda *agenda, GError **error)
{
    if (!write_segment(run, agenda, error))
        return FALSE;
    double start = hw_run_clock(run);
    g_autoptr(HwArchive) state = hw_archive_new();

    hw_archive_put_number(state, "samples",
                          (double)hw_simulation_settings(run->simulation)->samples);
    hw_setup_save(run->setup, hw_archive_put_child(state, "case", NULL));
    hw_plugins_save(run, hw_archive_put_child(state, "plugins", NULL));
    run->summary->checkpoints++;
    if (!hw_simulation_save(run->simulation, hw_archive_put_child(state, "simulation", NULL),
                            error) ||
        !hw_checkpoint_write(run->folder, run->summary, state, error))
        return FALSE;
    double cost = hw_run_clock(run) - start;
    run->summary->seconds_checkpoints += cost;
    plan_checkpoint(run, agenda, cost);
    return TRUE;
}

static void record_output(HwRun *run)
{
    const HwOutput *output = hw_simulation_take_output(run->simulation);

    /* Results that have lost all their outputs start anew from the checkpoint. */
    if (!output && !hw_recorder_count(run->recorder))
        output = hw_simulation_observe(run->simulation, NULL);
    if (output) {
        HwStatistics statistics = hw_simulation_statistics(run->simulation);
        hw_recorder_add(run->recorder, output, &statistics);
    }
}

static gboolean write_what_is_due(HwRun *run, Agenda *agenda, double time, GError **error)
{
    double now = hw_run_clock(run);
    size_t pending = hw_recorder_pending(run->recorder);

    if (now >= agenda->checkpoint_clock || time >= agenda->checkpoint_time)
        return write_checkpoint(run, agenda, error);
    if (pending >= SEGMENT_BYTES || (pending && now >= agenda->segment_clock))
        return write_segment(run, agenda, error);
    return TRUE;
}

static gboolean take_steps(HwRun *run, GError **error)
{
    HwSimulation *simulation = run->simulation;
    const HwWatcher *watcher = run->watcher;
    Agenda agenda = {0};

    record_output(run);
    for (gboolean first = TRUE; !hw_simulation_finished(simulation); first = FALSE) {
        double time = hw_simulation_statistics(simulation).time;

        if (first && !write_checkpoint(run, &agenda, error))
            return FALSE;
        if (watcher->interrupt(watcher->data, time, run->summary->end))
            break;
        if ((!first && !write_what_is_due(run, &agenda, time, error)) ||
            !hw_simulation_step(simulation, error))
            return FALSE;
        record_output(run);
        hw_run_relay_warnings(run);
    }
    run->summary->status = hw_simulation_finished(simulation) ? HW_RUN_FINISHED : HW_RUN_STOPPED;
    return write_checkpoint(run, &agenda, error);
}

static void note_failure(HwRun *run, const GError *cause)
{
    run->summary->status = HW_RUN_FAILED;
    g_free(run->summary->failure);
    run->summary->failure = g_strdup(cause->message);
}

/* Keeps what was computed, as far as the disk allows. The checkpoints stay as they are. */
static void salvage(HwRun *run, const GError *cause)
{
    g_autoptr(GError) lost = NULL;
    gboolean disk_failed = g_error_matches(cause, HW_ERROR, HW_ERROR_FILE);

    note_failure(run, cause);
    hw_run_account(run);
    if (!disk_failed)
        hw_recorder_flush(run->recorder, run->summary, &lost);
    if (hw_folder_holds_run(run->folder))
        hw_recorder_join(run->recorder, run->summary, lost ? NULL : &lost);
    if (lost && !disk_failed)
        hw_run_warn(run, "%s", lost->message);
}

gboolean hw_run_advance(HwRun *run, GError **error)
{
    g_autoptr(GError) cause = NULL;

    if (run->simulation && !take_steps(run, &cause))
        salvage(run, cause);
    else if (run->recorder && !hw_recorder_join(run->recorder, run->summary, &cause))
        note_failure(run, cause);
    if (run->simulation)
        run->summary->seconds_total = run->spent.total + hw_run_clock(run);
    /* By now the folder has changed, so no cause counts as bad input. */
    return !cause || hw_fail(error, cause->code == HW_ERROR_FILE ? HW_ERROR_FILE : HW_ERROR_COMPUTE,
                             "%s", cause->message);
}
