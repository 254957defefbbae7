#include "report/overview.h"

#include "report/html.h"

#include <math.h>

static char *describe_mesh(const HwStatistics *statistics)
{
    if (statistics->remeshes == 0)
        return g_strdup_printf("%zu cells of degree %d", statistics->cells, statistics->degree);
    return g_strdup_printf("%zu cells of degree %d at the end, %.0f on average and %zu at most, "
                           "in %" G_GUINT64_FORMAT " changes of mesh",
                           statistics->cells, statistics->degree, statistics->cells_mean,
                           statistics->cells_max, statistics->remeshes);
}

static void write_facts(GString *page, const HwSummary *summary)
{
    const HwStatistics *statistics = &summary->statistics;
    g_autofree char *status =
        g_strdup_printf("%s, at t = %.6g of %.6g", hw_run_status_name(summary->status),
                        statistics->time, summary->end);
    g_autofree char *domain =
        g_strdup_printf("%.6g to %.6g, periodic", summary->left, summary->right);
    g_autofree char *mesh = describe_mesh(statistics);
    g_autofree char *steps =
        g_strdup_printf("%" G_GUINT64_FORMAT " by %s, in %.3g s", statistics->steps,
                        summary->integrator, statistics->seconds_stepping);
    g_autofree char *choices = g_strjoinv("\n", summary->choices);
    g_autofree char *changes = g_strjoinv("\n", summary->changes);
    g_autofree char *plugins = g_strjoinv(", ", summary->plugins);

    hw_html_facts(page,
                  (const char *const[]){"Status", status, "Domain", domain, "Mesh", mesh, "Steps",
                                        steps, "Chosen", choices, "Changed on resuming", changes,
                                        "Plugins", plugins, NULL});
}

static void add_invariant(HwTable *table, const char *name, double initial, double final,
                          double drift)
{
    hw_table_add_row(table);
    hw_table_set_text(table, "invariant", name);
    hw_table_set_number(table, "at the start", HW_FORMAT_PLAIN, initial);
    hw_table_set_number(table, "at the end", HW_FORMAT_PLAIN, final);
    hw_table_set_number(table, "largest drift", HW_FORMAT_SCIENTIFIC, drift);
}

static void write_invariants(GString *page, const HwSummary *summary)
{
    const HwInvariants *initial = &summary->statistics.initial;
    const HwInvariants *drift = &summary->statistics.drift;
    g_autoptr(HwTable) table = hw_table_new();

    add_invariant(table, "mass", initial->mass, summary->final.mass, drift->mass);
    add_invariant(table, "energy", initial->energy, summary->final.energy, drift->energy);
    add_invariant(table, "momentum", initial->momentum, summary->final.momentum, drift->momentum);
    hw_html_table(page, table);
}

static void add_measure(HwTable *table, const char *name, double value, double effectivity)
{
    hw_table_add_row(table);
    hw_table_set_text(table, "at the end", name);
    hw_table_set_number(table, "value", HW_FORMAT_SCIENTIFIC, value);
    hw_table_set_number(table, "effectivity", HW_FORMAT_FIXED, effectivity);
}

static void write_errors(GString *page, const HwSummary *summary)
{
    g_autoptr(HwTable) table = hw_table_new();

    if (summary->has_errors) {
        add_measure(table, "L² error", summary->errors.l2, NAN);
        add_measure(table, "largest error", summary->errors.max, NAN);
        add_measure(table, "H¹ error", summary->errors.h1, NAN);
    }
    for (size_t i = 0; i < summary->estimate_count; i++) {
        const HwEstimateSummary *estimate = &summary->estimates[i];
        g_autofree char *name = g_strconcat("estimate: ", estimate->label, NULL);
        add_measure(table, name, estimate->value,
                    summary->has_errors ? estimate->value / summary->errors.h1 : NAN);
    }
    hw_html_table(page, table);
}

void hw_overview_write(GString *page, const HwSummary *summary)
{
    const char *failure = summary->failure;
    hw_html_alert(page, "The run failed", *failure ? 1 : 0, &failure);
    hw_html_alert(page, "Warnings", g_strv_length(summary->warnings),
                  (const char *const *)summary->warnings);
    hw_html_element(page, "h2", "Summary");
    write_facts(page, summary);
    write_invariants(page, summary);
    write_errors(page, summary);
}
