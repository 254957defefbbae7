#include "case/data/interpolant.h"

#include <float.h>
#include <math.h>

enum { MOST_PAIRS = 24, POINTS = 2 * (MOST_PAIRS + 2) };

/* Newton's form on samples j, j + 1, j - 1, j + 2, ..., in s = (x - start) / width. */
typedef struct Piece {
    double start, end;
    int terms;
    double s[POINTS], coefficients[POINTS];
} Piece;

struct HwInterpolant {
    gssize count;
    double *x, *u;
    double length, rise;
    Piece piece; /* the one last used */
};

HwInterpolant *hw_interpolant_new(size_t count, const double *x, const double *u, double length,
                                  double rise)
{
    HwInterpolant *self = g_new(HwInterpolant, 1);

    *self = (HwInterpolant){
        .count = (gssize)count,
        .x = g_memdup2(x, count * sizeof(double)),
        .u = g_memdup2(u, count * sizeof(double)),
        .length = length,
        .rise = rise,
    };
    return self;
}

void hw_interpolant_free(HwInterpolant *self)
{
    if (!self)
        return;
    g_free(self->x);
    g_free(self->u);
    g_free(self);
}

/* Element j of an array that goes on, `step` higher in each period. */
static double unfolded(const HwInterpolant *self, const double *values, double step, gssize j)
{
    gssize inside = (j % self->count + self->count) % self->count;
    gssize periods = (j - inside) / self->count;

    return values[inside] + (double)periods * step;
}

static double position(const HwInterpolant *self, gssize j)
{
    return unfolded(self, self->x, self->length, j);
}

/* sizes[m] is what pair m adds in the middle of the piece, so it and the next estimate the error of
 * stopping before it. Where no order gains much, the data are rough, and a low one is best. */
static int choose_pairs(const double *sizes, int count)
{
    int best[2] = {1, 1}; /* as it is, and with each pair counted as doubling the error */
    double least[2] = {INFINITY, INFINITY};
    double worst = 0;

    for (int m = 1; m + 1 < count; m++) {
        double estimate = fmax(sizes[m], sizes[m + 1]);
        double errors[2] = {estimate, ldexp(estimate, m)};

        for (int i = 0; i < 2; i++) {
            best[i] = errors[i] < least[i] ? m : best[i];
            least[i] = fmin(least[i], errors[i]);
        }
        worst = m == 1 ? estimate : worst;
    }
    return best[least[0] > worst / 50];
}

static void build_piece(HwInterpolant *self, gssize j)
{
    Piece *piece = &self->piece;
    double differences[POINTS]; /* the divided differences that end in the newest sample */
    double sizes[POINTS / 2] = {0};
    double weight = 1;
    double peak = 0;
    int k = 0;

    piece->start = position(self, j);
    piece->end = position(self, j + 1);
    for (; k < POINTS; k++) {
        gssize sample = k % 2 ? j + 1 + k / 2 : j - k / 2;

        piece->s[k] = (position(self, sample) - piece->start) / (piece->end - piece->start);
        differences[k] = unfolded(self, self->u, self->rise, sample);
        peak = fmax(peak, fabs(differences[k]));
        for (int i = k - 1; i >= 0; i--)
            differences[i] = (differences[i + 1] - differences[i]) / (piece->s[k] - piece->s[i]);
        piece->coefficients[k] = differences[0];
        sizes[k / 2] += fabs(differences[0] * weight);
        weight *= 0.5 - piece->s[k];
        if (!isfinite(sizes[k / 2]) ||
            (k % 2 == 0 && k >= 6 && sizes[k / 2 - 1] + sizes[k / 2 - 2] <= DBL_EPSILON * peak))
            break;
    }
    piece->terms = 2 * choose_pairs(sizes, k / 2);
}

/* The last sample at or before x. */
static gssize locate(const HwInterpolant *self, double x)
{
    gssize low = -self->count - 1;
    gssize high = 2 * self->count;

    while (high - low > 1) {
        gssize middle = low + (high - low) / 2;
        if (position(self, middle) <= x)
            low = middle;
        else
            high = middle;
    }
    return low;
}

double hw_interpolant_value(HwInterpolant *self, int derivative, double x, double lean)
{
    const Piece *piece = &self->piece;
    double p[3] = {0};

    if (!(x + lean >= piece->start && x + lean < piece->end))
        build_piece(self, locate(self, x + lean));
    double width = piece->end - piece->start;
    double s = (x - piece->start) / width;
    for (int k = piece->terms - 1; k >= 0; k--) {
        p[2] = p[2] * (s - piece->s[k]) + 2 * p[1];
        p[1] = p[1] * (s - piece->s[k]) + p[0];
        p[0] = p[0] * (s - piece->s[k]) + piece->coefficients[k];
    }
    if (derivative == 0)
        return p[0];
    return derivative == 1 ? p[1] / width : p[2] / (width * width);
}
