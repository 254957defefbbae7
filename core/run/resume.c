#include "run/state.h"

#include "base/file.h"
#include "store/checkpoint.h"
#include "store/results.h"

/* A checkpoint that is whole, and whose outputs the folder has. */
typedef struct Origin {
    HwSummary *summary;
    HwArchive *state;
    size_t outputs;
    HwStock stock;
    gboolean previous; /* whether the newest one was passed over */
} Origin;

static void clear_origin(Origin *origin)
{
    g_clear_pointer(&origin->summary, hw_summary_free);
    g_clear_pointer(&origin->state, hw_archive_free);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Origin, clear_origin)

static gboolean is_damage(const GError *error)
{
    return g_error_matches(error, HW_ERROR, HW_ERROR_DAMAGED);
}

static gboolean read_origin(const char *folder, const char *name, Origin *origin, GError **error)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);

    clear_origin(origin);
    if (!g_file_test(path, G_FILE_TEST_EXISTS))
        return hw_fail(error, HW_ERROR_DAMAGED, "%s is missing", path);
    origin->summary = hw_checkpoint_read(path, &origin->state, error);
    if (!origin->summary)
        return FALSE;
    origin->outputs = origin->summary->statistics.outputs;
    origin->stock = hw_recorder_find_stock(folder, origin->outputs, error);
    return origin->stock != HW_STOCK_NONE;
}

static gboolean find_origin(HwRun *run, Origin *origin, GError **error)
{
    g_autoptr(GError) newest = NULL;
    g_autoptr(GError) older = NULL;

    if (!read_origin(run->folder, HW_CHECKPOINT_FILE, origin, &newest)) {
        if (!is_damage(newest))
            return hw_fail(error, HW_ERROR_INPUT, "%s", newest->message);
        origin->previous = read_origin(run->folder, HW_PREVIOUS_FILE, origin, &older);
        gboolean same = older && g_str_equal(newest->message, older->message);
        if (older)
            return hw_fail(error, HW_ERROR_DAMAGED, "cannot resume: %s%s%s", newest->message,
                           same ? "" : "; ", same ? "" : older->message);
    }
    hw_summary_free(run->summary);
    run->summary = g_steal_pointer(&origin->summary);
    if (newest)
        hw_run_warn(run, "%s; going on from the previous checkpoint, at t = %.8g", newest->message,
                    run->summary->statistics.time);
    return TRUE;
}

/* A file of a newer format must not be replaced. */
static gboolean check_solution(HwRun *run, gboolean *is_final, GError **error)
{
    g_autofree char *path = g_build_filename(run->folder, HW_SOLUTION_FILE, NULL);
    g_autoptr(GError) cause = NULL;

    if (!g_file_test(path, G_FILE_TEST_EXISTS))
        return TRUE;
    g_autoptr(HwResults) results = hw_results_open(path, &cause);
    if (results) {
        const HwSummary *summary = hw_results_summary(results);
        *is_final = summary->status == HW_RUN_FINISHED && summary->end == run->summary->end &&
                    hw_results_count(results) == run->summary->statistics.outputs;
        return TRUE;
    }
    if (!is_damage(cause))
        return hw_fail(error, HW_ERROR_INPUT, "%s", cause->message);
    hw_run_warn(run, "%s; it will be made again from the segments", cause->message);
    return TRUE;
}

static gboolean restore(HwRun *run, const HwArchive *state, const char *const *sets,
                        HwRegistry *registry, GError **error)
{
    g_autoptr(HwCase) saved =
        hw_case_restore(hw_archive_get_child(state, "case"), run->folder, error);
    g_autoptr(HwCase) source = saved ? hw_changes_apply(saved, sets, error) : NULL;

    run->setup = source ? hw_setup_new(source, registry, NULL, error) : NULL;
    if (!run->setup)
        return FALSE;
    run->simulation = hw_simulation_restore(&run->setup->problem,
                                            hw_archive_get_child(state, "simulation"), error);
    if (!run->simulation ||
        !hw_changes_check(run, (size_t)hw_archive_get_number(state, "samples", 0), error) ||
        !hw_plugins_check_room(run, NULL, error))
        return FALSE;
    hw_plugins_compare(run, hw_archive_get_child(state, "plugins"));
    hw_changes_record(run, saved);
    hw_run_describe(run);
    return TRUE;
}

/* A checkpoint that was passed over goes first, or it would take the place of the good one. */
static gboolean rewind_folder(HwRun *run, const Origin *origin, GError **error)
{
    g_autofree char *newest = g_build_filename(run->folder, HW_CHECKPOINT_FILE, NULL);

    if ((origin->previous && !hw_file_remove(newest, error)) ||
        (run->setup && !hw_plugins_copy(run, error)))
        return FALSE;
    run->recorder =
        hw_recorder_new(run->folder, origin->outputs, origin->stock,
                        (size_t)hw_archive_get_number(origin->state, "samples", 0), error);
    return run->recorder != NULL;
}

static gboolean lock_folder(HwRun *run, GError **error)
{
    if (!g_file_test(run->folder, G_FILE_TEST_IS_DIR))
        return hw_fail(error, HW_ERROR_INPUT, "%s is not a folder; give the folder of a run",
                       run->folder);
    if (!hw_folder_in_use(run->folder) && !hw_folder_holds_run(run->folder))
        return hw_fail(error, HW_ERROR_INPUT,
                       "%s holds no checkpoint of a run; start one with 'hamwave run'",
                       run->folder);
    run->lock = hw_lock_new(run->folder, error);
    return run->lock != NULL;
}

HwRun *hw_run_resume(const char *folder, const char *const *sets, HwRegistry *registry,
                     const HwWatcher *watcher, GError **error)
{
    g_autoptr(HwRun) run = hw_run_new(folder, watcher);
    g_auto(Origin) origin = {0};
    gboolean is_final = FALSE;

    if (!lock_folder(run, error) || !find_origin(run, &origin, error) ||
        !check_solution(run, &is_final, error))
        return NULL;
    /* A finished run needs none of its plugins. */
    gboolean finished = run->summary->status == HW_RUN_FINISHED && !*sets && !origin.previous;
    if (finished && is_final)
        return g_steal_pointer(&run);
    if ((!finished && !restore(run, origin.state, sets, registry, error)) ||
        !rewind_folder(run, &origin, error))
        return NULL;
    return g_steal_pointer(&run);
}
