/* f = -u^3, for tests that must catch a run in the middle. It crawls for as long as the file that
 * TEST_GATE names is there, without changing a bit of the result. */
#include <hamwave/plugin.h>

#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <threads.h>

static const HwParameter parameters[] = {
    HW_REAL_PARAMETER("die", "0", 0, 1, "1 kills the process, as a lack of memory would"),
    HW_END_PARAMETERS,
};

static HwStatus f(HwModule *self, size_t count, const double *u, double *out)
{
    (void)self;
    for (size_t i = 0; i < count; i++)
        out[i] = -u[i] * u[i] * u[i];
    return HW_OK;
}

static HwStatus df(HwModule *self, size_t count, const double *u, double *out)
{
    const char *gate = getenv("TEST_GATE");
    struct stat status;
    if (gate && stat(gate, &status) == 0)
        (void)thrd_sleep(&(struct timespec){.tv_nsec = 10000000}, NULL);
    if (self->host->number(self, "die") > 0)
        (void)raise(SIGKILL);
    for (size_t i = 0; i < count; i++)
        out[i] = -3 * u[i] * u[i];
    return HW_OK;
}

static const HwNonlinearity functions = {.size = sizeof functions, .f = f, .df = df};

HW_PLUGIN(.kind = HW_NONLINEARITY, .name = "gated", .version = "1", .help = "KdV, held back",
          .parameters = parameters, .functions = &functions);
