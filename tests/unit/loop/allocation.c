/* Counts allocations by standing in for the C library's functions, as the sanitizers also do. */
#include "suites.h"

#include <errno.h>
#include <stdlib.h>

#ifndef __has_feature
#define __has_feature(feature) 0
#endif

#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__) && !__has_feature(address_sanitizer)

static guint64 allocations;

void *library_malloc(size_t size) __asm__("__libc_malloc");
void *library_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *library_realloc(void *memory, size_t size) __asm__("__libc_realloc");
void *library_memalign(size_t alignment, size_t size) __asm__("__libc_memalign");

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
void *malloc(size_t size)
{
    allocations++;
    return library_malloc(size);
}

void *calloc(size_t count, size_t size)
{
    allocations++;
    return library_calloc(count, size);
}

void *realloc(void *memory, size_t size)
{
    allocations++;
    return library_realloc(memory, size);
}

int posix_memalign(void **memory, size_t alignment, size_t size)
{
    allocations++;
    *memory = library_memalign(alignment, size);
    return *memory ? 0 : ENOMEM;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

static void test_steps_do_not_allocate(void)
{
    static const char *const ways[] = {
        "time.step=0.05; time.integrator=discrete-gradient",
        "time.step=0.05; time.integrator=galerkin(order=8)",
        "time.step=0.05; time.integrator=gauss(order=6)",
        "time.step=0.05; equation.f=cosh(u); solution.exact=; solution.initial=sech(x - 18)",
        "time.tolerance=1e-6",
    };

    for (size_t i = 0; i < G_N_ELEMENTS(ways); i++) {
        g_autofree char *changes = g_strconcat(
            "space.degree=6; space.cells=48; time.end=100; output.every=100;", ways[i], NULL);
        guint64 at_first = allocations;
        g_autoptr(HwTrial) trial = hw_trial_new(hw_sn_wave, changes);

        g_assert_true(hw_trial_advance(trial, 150, NULL));
        g_assert_cmpuint(allocations, >, at_first);

        guint64 factorisations = hw_trial_statistics(trial).newton.factorisations;
        guint64 before = allocations;
        g_assert_true(hw_trial_advance(trial, 60, NULL));
        g_assert_cmpuint(hw_trial_statistics(trial).newton.factorisations, ==, factorisations);
        g_assert_cmpuint(allocations, ==, before);
    }
}

#else

static void test_steps_do_not_allocate(void)
{
    g_test_skip("allocations cannot be counted in this build");
}

#endif

void hw_add_allocation_tests(void)
{
    g_test_add_func("/loop/steps-do-not-allocate", test_steps_do_not_allocate);
}
