#include "kit/check.h"

#include "base/error.h"
#include "base/text.h"
#include "evolve/host.h"
#include "kit/check/tests.h"
#include "module/arguments.h"
#include "module/spec.h"
#include "module/trial.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

enum { TEST_SECONDS = 120 };

static const HwTest *const tests[] = {[HW_NONLINEARITY] = hw_nonlinearity_tests,
                                      [HW_INTEGRATOR] = hw_integrator_tests,
                                      [HW_PROJECTION] = hw_projection_tests,
                                      [HW_ESTIMATOR] = hw_estimator_tests};

static char *trial_argument(const HwParameter *parameter)
{
    if (parameter->type == HW_FORMULA)
        return g_strdup_printf("%s=cos(u) - u^3", parameter->name);
    if (parameter->type == HW_CHOICE)
        return g_strdup_printf("%s=%.*s", parameter->name, (int)strcspn(parameter->choices, "|"),
                               parameter->choices);
    return g_strdup_printf("%s=%s", parameter->name,
                           hw_number_format(CLAMP(1, parameter->min, parameter->max)).text);
}

/* A plugin that is named with no parameters is tested even if some have no default. */
static void add_trial_arguments(HwSpec *spec, const HwPlugin *plugin)
{
    g_autoptr(GStrvBuilder) arguments = g_strv_builder_new();
    for (const HwParameter *parameter = plugin->parameters; parameter->name; parameter++) {
        g_autofree char *argument = parameter->fallback ? NULL : trial_argument(parameter);
        if (argument)
            g_strv_builder_add(arguments, argument);
    }
    g_strfreev(spec->arguments);
    spec->arguments = g_strv_builder_end(arguments);
}

static gboolean identify(HwCheck *check, const char *text, GError **error)
{
    g_autoptr(HwContext) context = hw_context_new(check->registry, hw_host());
    g_autoptr(HwSpec) spec = hw_spec_parse(text, error);
    check->file = spec ? hw_spec_find(spec, context, HW_ANY_KIND, error) : NULL;
    if (!check->file)
        return FALSE;
    check->warnings = g_ptr_array_ref(context->warnings);
    if (!spec->arguments[0])
        add_trial_arguments(spec, &check->file->plugin);

    g_auto(HwArguments) arguments = {0};
    if (!hw_arguments_read(&arguments, &check->file->plugin, spec->arguments, NULL, error))
        return FALSE;
    check->spec = hw_spec_text(spec, &check->file->plugin, &arguments);
    return TRUE;
}

typedef struct Job {
    const HwCheck *check;
    const HwTest *test;
    HwFinding *finding; /* in memory that the child shares */
} Job;

static void run_test(void *data)
{
    const Job *job = data;
    g_autoptr(GString) detail = g_string_new(NULL);
    g_autoptr(GError) error = NULL;
    const HwVerdict verdict = job->test->run(job->check, detail, &error);
    job->finding->verdict = error ? HW_FAILED : verdict;
    g_strlcpy(job->finding->detail, error ? error->message : detail->str,
              sizeof job->finding->detail);
}

/* One fault may stop every test, and is then reported once. */
static gboolean repeats_a_failure(const HwCheck *check, const HwFinding *finding)
{
    for (guint i = 0; finding->verdict == HW_FAILED && i < check->findings->len; i++) {
        const HwFinding *earlier = &g_array_index(check->findings, HwFinding, i);
        if (earlier->verdict == HW_FAILED && strcmp(earlier->detail, finding->detail) == 0)
            return TRUE;
    }
    return FALSE;
}

static gboolean run_tests(HwCheck *check, GError **error)
{
    HwFinding *finding =
        mmap(NULL, sizeof *finding, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (finding == MAP_FAILED)
        return hw_fail(error, HW_ERROR_COMPUTE, "cannot run the tests: %s", g_strerror(errno));
    for (const HwTest *test = tests[check->file->plugin.kind]; test->name; test++) {
        *finding = (HwFinding){.name = test->name, .verdict = HW_FAILED};
        Job job = {check, test, finding};
        g_autofree char *death = hw_trial(run_test, &job, TEST_SECONDS, HW_TRIAL_TO_STDERR);
        if (death) {
            finding->verdict = HW_FAILED;
            g_snprintf(finding->detail, sizeof finding->detail, "the plugin %s", death);
        }
        if (repeats_a_failure(check, finding))
            *finding = (HwFinding){test->name, HW_SKIPPED, "stopped by the same fault"};
        g_array_append_vals(check->findings, finding, 1);
        if (death)
            break;
    }
    munmap(finding, sizeof *finding);
    return TRUE;
}

HwCheck *hw_check_run(HwRegistry *registry, const char *spec, double low, double high,
                      GError **error)
{
    g_autoptr(HwCheck) check = g_new(HwCheck, 1);
    *check = (HwCheck){.low = low,
                       .high = high,
                       .registry = registry,
                       .findings = g_array_new(FALSE, FALSE, sizeof(HwFinding))};
    return identify(check, spec, error) && run_tests(check, error) ? g_steal_pointer(&check) : NULL;
}

void hw_check_free(HwCheck *check)
{
    if (!check)
        return;
    g_array_unref(check->findings);
    g_clear_pointer(&check->warnings, g_ptr_array_unref);
    g_free(check->spec);
    g_free(check);
}

gboolean hw_check_passed(const HwCheck *check)
{
    for (guint i = 0; i < check->findings->len; i++)
        if (g_array_index(check->findings, HwFinding, i).verdict == HW_FAILED)
            return FALSE;
    return TRUE;
}
