/* The entry for libFuzzer. run.sh names the target in HW_FUZZ. */
#include "targets.h"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
int LLVMFuzzerTestOneInput(const guint8 *data, size_t size);

int LLVMFuzzerTestOneInput(const guint8 *data, size_t size)
{
    const char *target = g_getenv("HW_FUZZ");

    if (g_strcmp0(target, "case") == 0)
        hw_fuzz_case(data, size);
    else if (g_strcmp0(target, "formula") == 0)
        hw_fuzz_formula(data, size);
    else
        hw_fuzz_table(data, size);
    return 0;
}
