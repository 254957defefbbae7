#include "run/state.h"

#include "base/limits.h"
#include "base/text.h"

/* Keys, by their beginnings, whose text must stay as it is. */
static const struct {
    const char *start, *reason;
} fixed_keys[] = {
    {"equation.", "that would be another equation"},
    {"domain.", "that would be another domain"},
    {"constants.", "the equation, the domain or the data may depend on it"},
    {"solution.", "the results so far rest on it"},
    {"space.projection", "it only makes the first state"},
    {"estimate.", "estimators follow a run from its start"},
};

static gboolean refuse(const char *key, const char *reason, GError **error)
{
    return hw_fail(error, HW_ERROR_INPUT,
                   "%s cannot be changed on resuming: %s. To start a new run from this one's last "
                   "state, set solution.file to its " HW_SOLUTION_FILE,
                   key, reason);
}

/* The keys whose values differ, of either case. */
static GStrv changed_keys(const HwCase *before, const HwCase *after)
{
    g_autoptr(GStrvBuilder) changed = g_strv_builder_new();
    g_auto(GStrv) new_keys = hw_case_keys(after);
    g_auto(GStrv) old_keys = hw_case_keys(before);

    for (char **key = new_keys; *key; key++)
        if (g_strcmp0(hw_case_get(before, *key), hw_case_get(after, *key)) != 0)
            g_strv_builder_add(changed, *key);
    for (char **key = old_keys; *key; key++)
        if (!hw_case_get(after, *key))
            g_strv_builder_add(changed, *key);
    return g_strv_builder_end(changed);
}

/* The saved case with the changes; with `unmeshed`, less its own keys for an adaptive mesh. */
static HwCase *with_sets(const HwCase *saved, const char *const *sets, gboolean unmeshed,
                         GError **error)
{
    g_autoptr(HwCase) source = hw_case_copy(saved);
    g_auto(GStrv) keys = hw_case_keys(saved);

    for (char **key = keys; unmeshed && *key; key++)
        if (g_str_has_prefix(*key, "adapt.") || g_str_equal(*key, "space.cells") ||
            g_str_equal(*key, "space.nodes"))
            hw_case_put(source, *key, NULL);
    for (const char *const *set = sets; *set; set++)
        if (!hw_case_set(source, *set, error))
            return NULL;
    return g_steal_pointer(&source);
}

HwCase *hw_changes_apply(const HwCase *saved, const char *const *sets, GError **error)
{
    g_autoptr(HwCase) source = with_sets(saved, sets, FALSE, error);

    /* The coarsest mesh of a run that stops adapting could not hold its solution. */
    if (source && hw_case_get(saved, "adapt.tolerance") &&
        !hw_case_get(source, "adapt.tolerance")) {
        hw_case_free(source);
        source = with_sets(saved, sets, TRUE, error);
    }
    if (!source)
        return NULL;
    g_auto(GStrv) keys = changed_keys(saved, source);
    for (char **key = keys; *key; key++)
        for (size_t i = 0; i < G_N_ELEMENTS(fixed_keys); i++)
            if (g_str_has_prefix(*key, fixed_keys[i].start)) {
                refuse(*key, fixed_keys[i].reason, error);
                return NULL;
            }
    return g_steal_pointer(&source);
}

gboolean hw_changes_check(const HwRun *run, size_t samples, GError **error)
{
    const HwProblem *problem = &run->setup->problem;
    const HwSettings *settings = hw_simulation_settings(run->simulation);

    if (settings->samples != samples)
        return refuse("output.samples", "all the profiles of a run have the same points", error);
    if (settings->end / settings->every <= HW_LIMIT_OUTPUTS + 0.5)
        return TRUE;
    hw_fail(error, HW_ERROR_INPUT,
            "an output every %g until t = %g is past the limit of %d outputs; set a longer "
            "output.every",
            settings->every, settings->end, HW_LIMIT_OUTPUTS);
    return hw_problem_blame(problem, "time.end", error);
}

void hw_changes_record(HwRun *run, const HwCase *saved)
{
    const HwCase *source = run->setup->source;
    g_auto(GStrv) keys = changed_keys(saved, source);
    HwNumberText time = hw_number_format(run->summary->statistics.time);

    for (char **key = keys; *key; key++) {
        const char *before = hw_case_get(saved, *key);
        const char *after = hw_case_get(source, *key);

        hw_lines_add(&run->summary->changes, "t = %s: %s %s%s (was %s)", time.text, *key,
                     after ? "= " : "left out", after ? after : "", before ? before : "left out");
    }
}
