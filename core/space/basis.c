#include "space/basis.h"

#include <float.h>
#include <math.h>

/* P_(k+1) from P_k and P_(k-1), with more bits than the tables keep. */
static long double next_legendre(int k, long double x, long double present, long double previous)
{
    return ((2 * k + 1) * x * present - k * previous) / (k + 1);
}

/* Point `index` of the rule, by Newton's method from Tricomi's estimate. */
static long double gauss_point(int count, int index, long double *weight)
{
    const double angle = G_PI * (index + 0.75) / (count + 0.5);
    long double x =
        2 * index + 1 == count ? 0 : -cos(angle) * (1 - (count - 1) / (8 * pow(count, 3)));

    for (int iteration = 0; iteration < 10; iteration++) {
        long double previous = 0;
        long double present = 1;
        for (int k = 0; k < count; k++) {
            const long double next = next_legendre(k, x, present, previous);
            previous = present;
            present = next;
        }
        const long double gap = (1 - x) * (1 + x);
        const long double slope = count * (previous - x * present) / gap;
        const long double change = present / slope;

        /* The last term carries the weight from x to the root itself. */
        *weight = 2 / (slope * slope * (gap - 2 * x * change));
        x -= change;
        if (fabsl(change) <= DBL_EPSILON / 8)
            break;
    }
    return x;
}

void hw_gauss(int count, double *points, double *weights)
{
    for (int i = 0; 2 * i < count; i++) {
        long double weight = 0;
        const double x = (double)gauss_point(count, i, &weight);

        points[count - 1 - i] = -x;
        points[i] = x;
        weights[i] = weights[count - 1 - i] = (double)weight;
    }
}

void hw_legendre(int degree, int derivative, double xi, double *out)
{
    long double present[3] = {1, 0, 0};
    long double previous[3] = {0, 0, 0};

    for (int k = 0; k <= degree; k++) {
        out[k] = (double)present[CLAMP(derivative, 0, 2)];
        for (int d = 2; d >= 0; d--) {
            const long double next = d > 0 ? previous[d] + (2 * k + 1) * present[d - 1]
                                           : next_legendre(k, xi, present[0], previous[0]);
            previous[d] = present[d];
            present[d] = next;
        }
    }
}

static void tabulate_pair(HwRule *rule, int i)
{
    const int mirror = rule->count - 1 - i;
    long double weight = 0;
    const long double x = gauss_point(rule->count, i, &weight);
    long double previous = 0;
    long double present = 1;

    rule->points[mirror] = -(double)x;
    rule->points[i] = (double)x;
    rule->weights[i] = rule->weights[mirror] = (double)weight;
    for (int k = 0; k < rule->modes; k++) {
        const double sign = k % 2 ? -1 : 1;
        const double moment = (double)((k + 0.5L) * weight * present);
        const long double next = next_legendre(k, x, present, previous);

        rule->values[mirror * rule->modes + k] = sign * (double)present;
        rule->values[i * rule->modes + k] = (double)present;
        rule->moments[mirror * rule->modes + k] = sign * moment;
        rule->moments[i * rule->modes + k] = moment;
        previous = present;
        present = next;
    }
}

HwRule *hw_rule_new(int count, int modes)
{
    const size_t table = (size_t)count * (size_t)modes;
    HwRule *rule = g_malloc(sizeof *rule + 2 * (table + (size_t)count) * sizeof(double));

    rule->count = count;
    rule->modes = modes;
    rule->points = rule->storage;
    rule->weights = rule->points + count;
    rule->values = rule->weights + count;
    rule->moments = rule->values + table;
    for (int i = 0; 2 * i < count; i++)
        tabulate_pair(rule, i);
    return rule;
}

void hw_series_evaluate(int modes, const double *c, int count, const double *xi, double *out)
{
    double later[HW_MOST_POINTS];

    for (int i = 0; i < count; i++)
        out[i] = later[i] = 0;
    /* Clenshaw's recurrence. */
    for (int k = modes - 1; k >= 0; k--) {
        const double rise = (2 * k + 1.0) / (k + 1);
        const double fall = (k + 1.0) / (k + 2);
        for (int i = 0; i < count; i++) {
            const double sum = c[k] + (rise * xi[i] * out[i] - fall * later[i]);
            later[i] = out[i];
            out[i] = sum;
        }
    }
}

void hw_series_accumulate(int modes, int count, const double *xi, const double *weighted, double *c)
{
    double present[HW_MOST_POINTS];
    double previous[HW_MOST_POINTS];

    for (int i = 0; i < count; i++) {
        present[i] = weighted[i];
        previous[i] = 0;
    }
    for (int k = 0; k < modes; k++) {
        const double rise = (2 * k + 1.0) / (k + 1);
        const double fall = k / (k + 1.0);
        double sum = 0;
        for (int i = 0; i < count; i++) {
            const double next = rise * xi[i] * present[i] - fall * previous[i];
            sum += present[i];
            previous[i] = present[i];
            present[i] = next;
        }
        c[k] += (k + 0.5) * sum;
    }
}

void hw_series_differentiate(int modes, const double *c, double scale, double *out)
{
    double sums[2] = {0, 0};

    for (int k = modes - 1; k >= 0; k--) {
        sums[k % 2] += c[k];
        out[k] = scale * (2 * k + 1) * sums[1 - k % 2];
    }
}
