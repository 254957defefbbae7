/* What one core of this machine can do at best: multiply-adds, and traffic with main memory.
 * Built with -O3 -march=native -ffp-contract=fast. Prints one JSON line. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef double Vec __attribute__((vector_size(32)));

enum { CHAINS = 12, REPEATS = 5 };

static double now(void)
{
    struct timespec time;
    timespec_get(&time, TIME_UTC);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static double multiply_adds_per_second(double *checksum)
{
    const long rounds = 20000000;
    Vec sums[CHAINS];
    for (int i = 0; i < CHAINS; i++)
        sums[i] = (Vec){i, 1, 2, *checksum};
    const double start = now();
    for (long round = 0; round < rounds; round++)
        for (int i = 0; i < CHAINS; i++)
            sums[i] = sums[i] * 0.5 + 1e-9;
    for (int i = 0; i < CHAINS; i++)
        *checksum += sums[i][0] + sums[i][1] + sums[i][2] + sums[i][3];
    return 4.0 * CHAINS * (double)rounds / (now() - start);
}

/* y += x / 2 reads two arrays and writes one. */
static double bytes_per_second(size_t count, const double *x, double *y)
{
    const double start = now();
    for (size_t i = 0; i < count; i++)
        y[i] += x[i] / 2;
    return 3.0 * sizeof *x * (double)count / (now() - start);
}

int main(void)
{
    const size_t count = (size_t)1 << 25;
    double *arrays = malloc(2 * count * sizeof *arrays);
    if (!arrays)
        return 1;
    for (size_t i = 0; i < 2 * count; i++)
        arrays[i] = 1;
    double arithmetic = 0;
    double memory = 0;
    double checksum = 0;
    for (int i = 0; i < REPEATS; i++) {
        arithmetic = fmax(arithmetic, multiply_adds_per_second(&checksum));
        memory = fmax(memory, bytes_per_second(count, arrays, arrays + count));
    }
    printf("{\"multiply_adds\": %g, \"bytes\": %g, \"checksum\": %g}\n", arithmetic, memory,
           checksum + arrays[count]);
    free(arrays);
    return 0;
}
