/* Jackaman and Pryer's bound E_st on the error gathered since t = 0, for f / b = alpha u^2 or
 * alpha u^4 with alpha > 0. It gives sqrt(2 E_st), and holds up to three unknown constants.
 *
 * The error u - U splits at the elliptic reconstruction R. eta bounds R - U, and the energy of u -
 * R is bounded by I(t), which gathers eta_t and |||U_t^d|||+, times an exponential. All of them are
 * taken on the steps' means, in which undamped grid-scale waves cancel. docs/estimators.md has the
 * formulas; the theorems' scaling shows here only as `clock`, `flux_weight` and `amplitude`. */
#include <hamwave/plugin.h>

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_DEGREE 20
#define MAX_POINTS (3 * MAX_DEGREE + 1)

static const HwParameter parameters[] = {
    HW_REAL_PARAMETER("rate", "-1", -1, HUGE_VAL,
                      "K in exp(K t); 0 leaves the computable part, and -1 takes the theorem's"),
    HW_CHOICE_PARAMETER("growth", "exponential", "exponential|linear",
                        "linear is the form without an exponential, for quadratic f"),
    HW_REAL_PARAMETER("c_a", "1", 0, HUGE_VAL, "the constant C_a"),
    HW_REAL_PARAMETER("c_b", "1", 0, HUGE_VAL, "the constant C_b"),
    HW_REAL_PARAMETER("c_reg", "1", 0, HUGE_VAL, "the constant C_reg, for quartic f"),
    HW_END_PARAMETERS,
};

enum { RESIDUAL, INITIAL, EVOLUTION, REMESHING, EXPONENT };
static const char *const parts[] = {"residual",  "initial",  "evolution",
                                    "remeshing", "exponent", NULL};

/* What the run has left behind, besides the last mean. It is saved in this order. */
enum {
    FIRST_ENERGY, /* E_0 */
    INTEGRAL,     /* the rest of I(t), or for linear growth the integral of the norms */
    COVERED,      /* the time up to which INTEGRAL reaches */
    PENDING,      /* the integral since then, as far as round-off lets it be known */
    TRANSFERS,    /* the sum of the energy norms of R's jumps at changes of mesh */
    LAST_TIME,    /* the middle of the last mean's step; 0 if there is none on this mesh */
    LARGEST_C4,
    SECOND_NORM, /* the factors of C_4 that come from the initial data */
    FIRST_NORM,
    MEMORY
};

/* Fields of the rich space. A pair is U followed by f'(U) / b. */
enum { NOW, NOW_FLUX, LAST, LAST_FLUX, CHANGE, CHANGE_FLUX, PLAIN, W, G, WORK, FIELDS };

typedef struct Mesh {
    HwSpace *space, *rich; /* of degree q, and of degree q + 1 with a stiff penalty */
    size_t size;           /* of a rich field */
    double *field[FIELDS];
} Mesh;

typedef struct State {
    int power, linear;
    double alpha, rate, constants, c_reg;
    double clock, flux_weight, amplitude;
    double memory[MEMORY];
    Mesh mesh;
} State;

static HwStatus out_of_memory(HwModule *self)
{
    self->host->fail(self, HW_FAIL, "out of memory");
    return HW_FAIL;
}

static HwStatus create(HwModule *self)
{
    const HwHost *host = self->host;
    const HwEquation *equation = self->equation;
    const double *f = equation->coefficients;
    State *state = self->state;

    state->power = equation->degree;
    if (state->power == 2 || (state->power == 4 && f[2] == 0 && f[3] == 0))
        state->alpha = f[state->power] / equation->dispersion;
    if (!(state->alpha > 0))
        return host->fail(
            self, HW_UNSUPPORTED,
            "the bound is proved only for f = alpha u^2 and f = alpha u^4, with alpha "
            "of the sign of the dispersion; companion serves for any f");
    state->rate = host->number(self, "rate");
    state->linear = strcmp(host->text(self, "growth"), "linear") == 0;
    if (state->linear && (state->power != 2 || state->rate >= 0))
        return host->fail(self, HW_UNSUPPORTED,
                          "growth=linear needs a quadratic f, and has no rate");
    if (state->rate < 0 && state->rate != -1)
        return host->fail(self, HW_UNSUPPORTED,
                          "the rate must be at least 0, or -1 for the theorem's");
    state->constants = host->number(self, "c_a") * host->number(self, "c_b");
    state->c_reg = host->number(self, "c_reg");

    const double stretch = state->power == 2 ? sqrt(2 * state->alpha) : 1; /* of x */
    state->clock = fabs(equation->dispersion) * pow(stretch, 3);
    state->flux_weight = 1 / (stretch * stretch);
    state->amplitude = sqrt(4 * state->alpha);
    return HW_OK;
}

static void destroy(HwModule *self)
{
    Mesh *mesh = &((State *)self->state)->mesh;

    self->host->space_free(mesh->space);
    self->host->space_free(mesh->rich);
    free(mesh->field[0]);
    *mesh = (Mesh){0};
}

static HwStatus adopt(HwModule *self, const HwSpace *space)
{
    Mesh *mesh = &((State *)self->state)->mesh;
    const int q = space->degree;

    destroy(self);
    mesh->size = space->cells * (size_t)(q + 2);
    mesh->space = self->host->space_new(self, space->cells, space->nodes, q, space->penalty);
    mesh->rich =
        self->host->space_new(self, space->cells, space->nodes, q + 1, 1e3 * space->penalty);
    if (!(mesh->field[0] = calloc(FIELDS * mesh->size, sizeof(double))))
        return out_of_memory(self);
    for (int i = 1; i < FIELDS; i++)
        mesh->field[i] = mesh->field[i - 1] + mesh->size;
    return mesh->space && mesh->rich ? HW_OK : HW_FAIL;
}

/* ---- On one state ---- */

/* Copies a field to a space of another degree on the same mesh. */
static void recast(const HwSpace *from, const double *w, const HwSpace *to, double *out)
{
    for (size_t j = 0; j < from->cells; j++, w += from->degree + 1)
        for (int k = 0; k <= to->degree; k++)
            *out++ = k <= from->degree ? w[k] : 0;
}

static void differentiate(const HwSpace *space, double *w)
{
    for (size_t j = 0; j < space->cells; j++, w += space->degree + 1) {
        const double scale = 2 / (space->nodes[j + 1] - space->nodes[j]);
        double tails[2] = {0, 0};

        for (int k = space->degree; k >= 0; k--) {
            tails[k % 2] += w[k];
            w[k] = scale * (2 * k + 1) * tails[1 - k % 2];
        }
    }
}

/* ||h w||^2 on one cell. */
static double weighted_square(const HwSpace *space, const double *w, size_t cell)
{
    const double h = space->nodes[cell + 1] - space->nodes[cell];
    double sum = 0;

    w += cell * (size_t)(space->degree + 1);
    for (int k = 0; k <= space->degree; k++)
        sum += w[k] * w[k] / (2 * k + 1);
    return h * h * h * sum;
}

/* The integral of w^power w_x^2 or of w^power, for a polynomial of at most the sixth degree. */
static double integrate(const HwHost *host, const HwSpace *space, const double *w, int power,
                        int with_slope)
{
    const int count = 3 * space->degree + 1;
    double points[MAX_POINTS];
    double weights[MAX_POINTS];
    double sum = 0;

    host->gauss(count, points, weights);
    for (int i = 0; i < count; i++) {
        double p[2][MAX_DEGREE + 1];
        const double *c = w;

        host->legendre(space->degree, 0, points[i], p[0]);
        host->legendre(space->degree, 1, points[i], p[1]);
        for (size_t j = 0; j < space->cells; j++) {
            const double radius = (space->nodes[j + 1] - space->nodes[j]) / 2;
            double value = 0;
            double slope = 0;

            for (int k = 0; k <= space->degree; k++, c++) {
                value += *c * p[0][k];
                slope += *c * p[1][k];
            }
            sum += weights[i] * pow(value, power) * (with_slope ? slope * slope / radius : radius);
        }
    }
    return sum;
}

static HwStatus make_pair(HwModule *self, const double *u, double *pair)
{
    const Mesh *mesh = &((State *)self->state)->mesh;

    recast(mesh->space, u, mesh->rich, pair);
    const HwStatus status = self->host->flux(self->equation, mesh->rich, pair, pair + mesh->size);
    for (size_t i = mesh->size; i < 2 * mesh->size; i++)
        pair[i] /= self->equation->dispersion;
    return status;
}

/* Fills PLAIN with U and W with -V / b, both in the plain space, and G with g = D(W). */
static void find_g(const HwHost *host, const Mesh *mesh, const double *pair)
{
    recast(mesh->rich, pair, mesh->space, mesh->field[PLAIN]);
    recast(mesh->rich, pair + mesh->size, mesh->space, mesh->field[WORK]);
    host->stiffness(mesh->space, mesh->field[PLAIN], mesh->field[W]);
    for (size_t i = 0; i < mesh->size - mesh->space->cells; i++)
        mesh->field[W][i] += mesh->field[WORK][i];
    host->reconstruct(mesh->space, mesh->field[W], mesh->field[G]);
}

/* eta^2 of a pair, or of its rate of change. Adds each cell's share to `cells`, unless NULL. */
static double eta_square(const HwHost *host, const State *state, const double *pair, double *cells)
{
    const Mesh *mesh = &state->mesh;
    const HwSpace *space = mesh->space;
    double *residual = mesh->field[G];
    double *work = mesh->field[WORK];
    double sum = 0;

    find_g(host, mesh, pair);
    memcpy(work, pair, mesh->size * sizeof(double));
    differentiate(mesh->rich, work);
    differentiate(mesh->rich, work);
    for (size_t i = 0; i < mesh->size; i++)
        residual[i] += work[i] - pair[mesh->size + i];

    double *jumps[3] = {work, work + space->cells, work + 2 * space->cells};
    host->jumps(space, 0, mesh->field[PLAIN], jumps[0]);
    host->jumps(space, 1, mesh->field[PLAIN], jumps[1]);
    host->jumps(space, 0, mesh->field[W], jumps[2]);
    for (size_t j = 0, before = space->cells - 1; j < space->cells; before = j++) {
        const double *x = space->nodes;
        const double gap = (x[before + 1] - x[before] + (x[j + 1] - x[j])) / 2;
        const double inside = weighted_square(mesh->rich, residual, j);
        const double node =
            space->penalty * jumps[0][j] * jumps[0][j] / gap +
            gap * (jumps[1][j] * jumps[1][j] + state->flux_weight * jumps[2][j] * jumps[2][j]);

        sum += inside + node;
        if (cells) {
            cells[before] += node / 2;
            cells[j] += node / 2 + inside;
        }
    }
    return sum;
}

/* |||U^d|||+^2, for the U in PLAIN. */
static double discontinuous_square(const HwHost *host, const Mesh *mesh)
{
    double *part = mesh->field[WORK];

    host->discontinuous_part(mesh->space, mesh->field[PLAIN], part);
    double sum = pow(host->norm(mesh->space, part, NULL), 2);
    differentiate(mesh->space, part);
    differentiate(mesh->space, part);
    for (size_t j = 0; j < mesh->space->cells; j++)
        sum += weighted_square(mesh->space, part, j);
    return sum;
}

/* Leaves R in the field NOW, found as in the estimator `reconstruction`. */
static HwStatus reconstruct(HwModule *self, const double *u)
{
    const Mesh *mesh = &((State *)self->state)->mesh;
    double *r = mesh->field[NOW];
    double *load = mesh->field[G];
    double *work = mesh->field[WORK];
    HwStatus status = make_pair(self, u, r);

    find_g(self->host, mesh, r);
    self->host->stiffness(mesh->rich, r, work);
    for (size_t i = 0; i < mesh->size; i++)
        load[i] -= mesh->field[NOW_FLUX][i] + work[i];
    if (status == HW_OK)
        status = self->host->helmholtz(self, mesh->rich, load, work);
    for (size_t i = 0; i < mesh->size; i++)
        r[i] += work[i];
    self->host->discontinuous_part(mesh->rich, r, work);
    for (size_t i = 0; i < mesh->size; i++)
        r[i] -= work[i];
    return status;
}

/* ---- Along the run ---- */

/* A space to compare fields in, and two fields of it. */
typedef struct Bench {
    HwSpace *space;
    double *first, *second;
} Bench;

static HwStatus open_bench(HwModule *self, size_t cells, const double *nodes, int degree,
                           double penalty, Bench *bench)
{
    if (!(bench->space = self->host->space_new(self, cells, nodes, degree, penalty)))
        return HW_FAIL;
    const size_t size = bench->space->cells * (size_t)(degree + 1);
    if (!(bench->first = calloc(2 * size, sizeof(double))))
        return out_of_memory(self);
    bench->second = bench->first + size;
    return HW_OK;
}

/* Projects the present R onto the bench, which holds it exactly. */
static HwStatus lay_out(HwModule *self, const double *u, const Bench *bench, double *out)
{
    const Mesh *mesh = &((State *)self->state)->mesh;
    const HwSource r = {.size = sizeof r, .space = mesh->rich, .field = mesh->field[NOW]};
    const HwStatus status = reconstruct(self, u);

    return status == HW_OK ? self->host->project(self, bench->space, &r, out) : status;
}

/* Frees the bench, and gives the energy of the difference of its fields if all went well. */
static double close_bench(HwModule *self, HwStatus status, const Bench *bench)
{
    const State *state = self->state;
    double energy = 0;

    if (status == HW_OK) {
        for (double *w = bench->first, *other = bench->second; w < bench->second;)
            *w++ -= *other++;
        energy = integrate(self->host, bench->space, bench->first, 0, 1) / 2 +
                 state->alpha * integrate(self->host, bench->space, bench->first, state->power, 0);
    }
    self->host->space_free(bench->space);
    free(bench->first);
    return energy;
}

static void measure_data(HwModule *self, const Bench *bench)
{
    State *state = self->state;
    const HwSpace *space = bench->space;
    const double *u = bench->first;
    const double square = state->amplitude * state->amplitude;

    recast(space, u, space, bench->second);
    differentiate(space, bench->second);
    state->memory[SECOND_NORM] = sqrt(square * integrate(self->host, space, bench->second, 0, 1) +
                                      5 * pow(square, 2) * integrate(self->host, space, u, 2, 1) +
                                      pow(square, 3) * integrate(self->host, space, u, 6, 0) / 2);
    state->memory[FIRST_NORM] = sqrt(square * integrate(self->host, space, u, 0, 1) +
                                     pow(square, 2) * integrate(self->host, space, u, 4, 0));
}

/* The initial data stand in for u by their projection four degrees higher. */
static HwStatus start(HwModule *self, const HwSnapshot *first)
{
    State *state = self->state;
    const HwSpace *space = first->space;
    const int degree = space->degree + 4 < MAX_DEGREE ? space->degree + 4 : MAX_DEGREE;
    Bench bench = {0};
    HwStatus status = adopt(self, space);

    memset(state->memory, 0, sizeof state->memory);
    state->memory[COVERED] = first->time;
    if (status == HW_OK)
        status = open_bench(self, space->cells, space->nodes, degree, 25 * space->penalty, &bench);
    if (status == HW_OK &&
        (status = self->host->initial(self, bench.space, bench.first)) == HW_OK) {
        if (state->power == 4)
            measure_data(self, &bench);
        status = lay_out(self, first->u, &bench, bench.second);
    }
    state->memory[FIRST_ENERGY] = close_bench(self, status, &bench);
    return status;
}

static void settle(double *memory, double time)
{
    memory[INTEGRAL] += memory[PENDING];
    memory[PENDING] = 0;
    memory[COVERED] = time;
}

/* R jumps with the mesh, and u - R by as much. The two are compared on the nodes of both. */
static HwStatus remesh(HwModule *self, const HwSnapshot *before, const HwSnapshot *after)
{
    State *state = self->state;
    const HwSpace *a = before->space;
    const HwSpace *b = after->space;
    double *nodes = malloc((a->cells + b->cells + 2) * sizeof(double));
    size_t count = 0;
    Bench bench = {0};

    if (!nodes)
        return out_of_memory(self);
    for (size_t i = 0, j = 0; i <= a->cells && j <= b->cells; count++) {
        nodes[count] = fmin(a->nodes[i], b->nodes[j]);
        i += a->nodes[i] == nodes[count];
        j += b->nodes[j] == nodes[count];
    }
    const int degree = (a->degree > b->degree ? a->degree : b->degree) + 1;
    /* These cells may differ in width by any factor, and the penalty is never used. */
    HwStatus status = open_bench(self, count - 1, nodes, degree, 1e100, &bench);
    free(nodes);
    if (status == HW_OK && (status = lay_out(self, before->u, &bench, bench.first)) == HW_OK &&
        (status = adopt(self, b)) == HW_OK)
        status = lay_out(self, after->u, &bench, bench.second);
    state->memory[TRANSFERS] += sqrt(2 * close_bench(self, status, &bench));
    state->memory[LAST_TIME] = 0;
    if (state->memory[PENDING] > 0)
        settle(state->memory, before->time);
    return status;
}

static HwStatus follow_c4(HwModule *self)
{
    State *state = self->state;
    const Mesh *mesh = &state->mesh;
    const double *g = mesh->field[G];

    find_g(self->host, mesh, mesh->field[NOW]);
    const HwStatus status = self->host->helmholtz(self, mesh->rich, g, mesh->field[WORK]);
    const double c4 =
        sqrt(self->host->dot(mesh->rich, g, mesh->field[WORK])) * state->memory[SECOND_NORM] +
        sqrt(self->host->dot(mesh->rich, g, g)) * state->memory[FIRST_NORM];
    state->memory[LARGEST_C4] =
        fmax(state->memory[LARGEST_C4], state->c_reg * state->amplitude * c4);
    return status;
}

/* The eta of the round-off in a rich field's cell means, which reaches [W] through the penalty. */
static double eta_of_round_off(const State *state, const double *u)
{
    const HwSpace *space = state->mesh.space;
    const double modes = space->degree + 1;
    double sum = 0;

    for (size_t j = 0; j < space->cells; j++, u += space->degree + 2) {
        const double h = space->nodes[j + 1] - space->nodes[j];
        sum += *u * *u / (h * h * h);
    }
    return DBL_EPSILON * space->penalty * modes * modes * sqrt(state->flux_weight * sum);
}

/* Sets PENDING from the change since the last mean. Returns whether that is final: on fine meshes,
 * the change over one short step is lost in round-off, and is then taken over several. */
static int measure_change(const HwHost *host, State *state, const HwSnapshot *now)
{
    const Mesh *mesh = &state->mesh;
    double *memory = state->memory;
    double *change = mesh->field[CHANGE];

    for (size_t i = 0; i < 2 * mesh->size; i++)
        change[i] = mesh->field[NOW][i] - mesh->field[LAST][i];
    const double eta = sqrt(eta_square(host, state, change, NULL));
    const double rough = state->constants * sqrt(discontinuous_square(host, mesh));
    const double interval = now->time - now->tau / 2 - memory[LAST_TIME];
    const double stretch = (now->time - memory[COVERED]) / interval;

    memory[PENDING] =
        stretch *
        (state->linear ? eta + rough : 2 * (eta * eta + rough * rough) / (state->clock * interval));
    return eta > 8 * eta_of_round_off(state, mesh->field[NOW]) ||
           host->norm(mesh->rich, change, NULL) >
               host->norm(mesh->rich, mesh->field[NOW], NULL) / 5;
}

/* The first rate of change on a mesh needs two means, and then stands for both of their steps. */
static HwStatus advance(HwModule *self, const HwSnapshot *now)
{
    State *state = self->state;
    const Mesh *mesh = &state->mesh;
    HwStatus status = make_pair(self, now->mean, mesh->field[NOW]);

    if (status == HW_OK && state->power == 4 && state->rate < 0)
        status = follow_c4(self);
    if (status != HW_OK)
        return status;
    if (state->memory[LAST_TIME] > 0) {
        if (!measure_change(self->host, state, now))
            return HW_OK;
        settle(state->memory, now->time);
    }
    memcpy(mesh->field[LAST], mesh->field[NOW], 2 * mesh->size * sizeof(double));
    state->memory[LAST_TIME] = now->time - now->tau / 2;
    return HW_OK;
}

static double exponent_at(const State *state, double time)
{
    const double c4 = state->memory[LARGEST_C4];

    if (state->linear)
        return 0;
    if (state->rate >= 0)
        return state->rate * time;
    return state->clock * time * (state->power == 2 ? 1 : fmax(0.5 + 7.5 * c4, 0.75 + 2.25 * c4));
}

/* The parts are given without the exponential, so they stay finite when the value does not. */
static HwStatus estimate(HwModule *self, const HwSnapshot *now, HwEstimate *out)
{
    const State *state = self->state;
    const size_t cells = now->space->cells;
    const double weight = state->power == 2 ? sqrt(2) : sqrt(8); /* of the energy norm of u - R */
    const HwStatus status = make_pair(self, now->mean, state->mesh.field[NOW]);
    double *part = out->parts;

    if (status != HW_OK)
        return status;
    memset(out->cells, 0, cells * sizeof(double));
    const double square = eta_square(self->host, state, state->mesh.field[NOW], out->cells);
    part[RESIDUAL] = sqrt(state->power * square);
    part[INITIAL] = weight * sqrt(2 * state->memory[FIRST_ENERGY]);
    const double integral = state->memory[INTEGRAL] + state->memory[PENDING];
    part[EVOLUTION] = weight * (state->linear ? integral : sqrt(2 * integral));
    part[REMESHING] = weight * state->memory[TRANSFERS];
    part[EXPONENT] = exponent_at(state, now->time);

    const double past = part[REMESHING] + (state->linear ? part[INITIAL] + part[EVOLUTION]
                                                         : hypot(part[INITIAL], part[EVOLUTION]));
    out->value = hypot(part[RESIDUAL], past > 0 ? exp(log(past) + part[EXPONENT] / 2) : past);
    /* The past has no place: the cells share the whole as they share eta. */
    for (size_t j = 0; j < cells; j++) {
        const double share = square > 0 ? out->cells[j] / square : 1 / (double)cells;
        out->cells[j] = share > 0 ? out->value * sqrt(share) : 0;
    }
    return HW_OK;
}

static HwStatus save(HwModule *self, HwArchive *archive)
{
    const State *state = self->state;

    self->host->put(archive, "memory", MEMORY, state->memory);
    self->host->put(archive, "last", 2 * state->mesh.size, state->mesh.field[LAST]);
    return HW_OK;
}

static HwStatus restore(HwModule *self, const HwSpace *space, const HwArchive *archive)
{
    State *state = self->state;
    size_t numbers = 0;
    size_t count = 0;
    const double *memory = self->host->get(archive, "memory", &numbers);
    const double *last = self->host->get(archive, "last", &count);
    const HwStatus status = adopt(self, space);

    if (status != HW_OK)
        return status;
    if (!memory || numbers != MEMORY || !last || count != 2 * state->mesh.size)
        return self->host->fail(self, HW_FAIL, "the saved bound does not fit the solution");
    memcpy(state->memory, memory, sizeof state->memory);
    memcpy(state->mesh.field[LAST], last, count * sizeof(double));
    return HW_OK;
}

static const HwEstimator functions = {.size = sizeof functions,
                                      .estimate = estimate,
                                      .parts = parts,
                                      .start = start,
                                      .advance = advance,
                                      .remesh = remesh};

HW_PLUGIN(.kind = HW_ESTIMATOR, .name = "bound", .version = "1",
          .help = "Jackaman and Pryer's bound on the whole error, for quadratic and quartic f",
          .parameters = parameters, .functions = &functions, .state_size = sizeof(State),
          .create = create, .destroy = destroy, .save = save, .restore = restore);
