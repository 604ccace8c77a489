#include "hierarchy/trials.h"

#include "hierarchy/bank_backend.h"
#include "hierarchy/group.h"
#include "hierarchy/hierarchy_backend.h"

/* Stands before another back end, and shows it fewer touches. */
struct gate {
    struct backend backend;
    struct backend *inner;
    const struct trials *trials;
    uint64_t *touches; /* of a gate that strips */
    uint32_t trial;    /* of a gate that leaves out what one trial bypasses */
    ARRAY(struct wide_touch) kept;
};

/* The most recent touch of a set. */
struct recent {
    uint64_t key; /* its block plus one; or 0 if it may not have brought that in */
    uint32_t variable;
};

struct gate_caches {
    const struct gate *gate;
    void *inner;
    struct recent *recent[2]; /* for each intake */
};

static size_t recent_bytes(const struct gate *gate, uint32_t intake)
{
    return gate->inner->intakes[intake].grid.first_sets * sizeof(struct recent);
}

static void *open_gate(void *context)
{
    const struct gate *gate = context;
    struct gate_caches *caches = host_alloc(sizeof *caches);
    *caches = (struct gate_caches){gate, .inner = gate->inner->kind->open(gate->inner)};
    for (uint32_t i = 0; i < gate->backend.intake_count; i++)
        caches->recent[i] = host_alloc(recent_bytes(gate, i));
    return caches;
}

static void close_gate(void *context, void *opened)
{
    const struct gate *gate = context;
    struct gate_caches *caches = opened;
    gate->inner->kind->close(gate->inner, caches->inner);
    for (uint32_t i = 0; i < gate->backend.intake_count; i++)
        host_free(caches->recent[i], recent_bytes(gate, i));
    host_free(caches, sizeof *caches);
}

static void pass_on(const struct gate *gate, const struct job *job, size_t count)
{
    const struct job own = {((const struct gate_caches *)job->caches)->inner, job->thread,
                            gate->trials->mark_count,
                            (uint32_t)(count * sizeof *gate->kept.at / sizeof(uint64_t))};
    gate->inner->kind->run(gate->inner, &own, gate->kept.at);
}

/* The front end's strip would not do: a repeat is a hit in every trial only if it is of the same
 * variable. What is kept has its mark in place of its site. */
static void strip_by_variable(void *context, const struct job *job, const void *words)
{
    struct gate *gate = context;
    const struct gate_caches *caches = job->caches;
    const struct wide_touch *touches = words;
    ARRAY_RESERVE(gate->kept, job_wide_touches(job));
    size_t count = 0;
    for (uint32_t i = 0, tag_before = 0; i < job_wide_touches(job); tag_before = touches[i++].tag) {
        struct wide_touch touch = touches[i];
        const enum step_kind kind = tag_kind(touch.tag);
        const uint32_t mark = sites_mark(gate->backend.sites, tag_site(touch.tag));
        const uint32_t number = gate->backend.intake_count > 1 && kind != STEP_FETCH;
        const struct intake *intake = &gate->inner->intakes[number];
        struct recent *recent =
            &caches->recent[number][touch.block & (intake->grid.first_sets - 1)];
        const bool is_spared = (recent->key == touch.block + 1) & (recent->variable == mark >> 1) &
                               !((touch.tag | tag_before) & TAG_CONTINUES) &
                               (intake->spared != SPARE_NOTHING) &
                               (gate->trials->is_banked | !(kind & TAG_DIRTIES));
        const bool may_go_around = intake->spared == SPARE_READS && kind == STEP_WRITE;
        *recent = (struct recent){may_go_around ? 0 : touch.block + 1, mark >> 1};
        touch.tag = (touch.tag & TAG_FLAGS) | tag_make(mark, kind);
        gate->touches[mark]++;
        gate->kept.at[count] = touch;
        count += !is_spared;
    }
    pass_on(gate, job, count);
}

static void leave_out_bypassed(void *context, const struct job *job, const void *words)
{
    struct gate *gate = context;
    const struct wide_touch *touches = words;
    ARRAY_RESERVE(gate->kept, job_wide_touches(job));
    size_t count = 0;
    for (uint32_t i = 0; i < job_wide_touches(job); i++) {
        gate->kept.at[count] = touches[i];
        count += !(gate->trials->bypassing[tag_site(touches[i].tag)] >> gate->trial & 1);
    }
    pass_on(gate, job, count);
}

static void upkeep(void *context, void *opened, struct upkeep order)
{
    const struct gate *gate = context;
    struct gate_caches *caches = opened;
    order.invalidation = NULL;
    gate->inner->kind->upkeep(gate->inner, caches->inner, order);
    for (uint32_t i = 0; i < gate->backend.intake_count; i++)
        __builtin_memset(caches->recent[i], 0, recent_bytes(gate, i));
}

static void list_lines(void *opened, const struct strip *strip, struct touched *touched)
{
    const struct gate_caches *caches = opened;
    caches->gate->inner->kind->list_lines(caches->inner, strip, touched);
}

static void forget_counts(void *context)
{
    const struct gate *gate = context;
    gate->inner->kind->forget_counts(gate->inner);
}

static void destroy(void *context)
{
    struct gate *gate = context;
    gate->inner->kind->destroy(gate->inner);
    ARRAY_FREE(gate->kept);
    host_free(gate, sizeof *gate);
}

#define GATE_KIND(job)                                                                             \
    {                                                                                              \
        .open = open_gate, .close = close_gate, .run = (job), .upkeep = upkeep,                    \
        .forget_counts = forget_counts, .destroy = destroy, .list_lines = list_lines               \
    }

static struct gate *gate_create(const struct backend_kind *kind, const struct trials *trials,
                                struct backend *inner)
{
    struct gate *gate = host_alloc(sizeof *gate);
    *gate = (struct gate){*inner, inner, .trials = trials};
    gate->backend.kind = kind;
    return gate;
}

static void add_stripped(struct trials *trials, struct backend *inner)
{
    static const struct backend_kind kind = GATE_KIND(strip_by_variable);
    struct gate *gate = gate_create(&kind, trials, inner);
    struct backend *backend = &gate->backend;
    gate->touches = trials->touches[trials->backend_count] =
        host_alloc(trials->mark_count * sizeof(uint64_t));
    for (struct intake *intake = backend->intakes;
         intake < backend->intakes + backend->intake_count; intake++)
        intake->spared = SPARE_NOTHING;
    trials->backends[trials->backend_count++] = backend;
}

static void add_bank(struct trials *trials, enum stream stream, uint32_t count, draw_loop *draw)
{
    struct geometry caches[TRIALS_MAX];
    for (uint32_t i = 0; i < TRIALS_MAX; i++)
        caches[i] = trials->model->caches[stream].geometry;
    struct backend *bank = bank_backend_create(trials->model, stream, caches, count, false, draw);
    bank_backend_set_bypassing(bank, trials->bypassing);
    trials->counting[trials->backend_count] = bank;
    add_stripped(trials, bank);
}

static void add_hierarchies(struct trials *trials, uint32_t count)
{
    static const struct backend_kind kind = GATE_KIND(leave_out_bypassed);
    struct backend *members[TRIALS_MAX];
    for (uint32_t i = 0; i < count; i++) {
        trials->counting[i] = hierarchy_backend_create(trials->model);
        struct gate *gate = gate_create(&kind, trials, trials->counting[i]);
        gate->trial = i;
        members[i] = &gate->backend;
    }
    add_stripped(trials, group_create(members, count));
}

static bool is_first_level(const struct model *model, enum stream stream)
{
    return model_has(model, stream) && stream_is_first_level(stream);
}

bool trials_are_banked(const struct model *model)
{
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
        if (is_first_level(model, stream) &&
            !bank_backend_suits(model, stream, model->caches[stream].geometry.ways))
            return false;
    return true;
}

void trials_init(struct trials *trials, const struct model *model, draw_loop *draw,
                 const uint64_t *bypassing, uint32_t variable_count, uint32_t trial_count)
{
    *trials = (struct trials){.model = model,
                              .is_banked = trials_are_banked(model),
                              .mark_count = mark_make(variable_count, false)};
    trials->bypassing = host_alloc(trials->mark_count * sizeof *trials->bypassing);
    for (uint32_t mark = 0; mark < trials->mark_count; mark++)
        trials->bypassing[mark] = bypassing[mark >> 1];
    if (!trials->is_banked)
        add_hierarchies(trials, trial_count);
    for (enum stream stream = 0; trials->is_banked && stream < STREAM_COUNT; stream++)
        if (is_first_level(model, stream))
            add_bank(trials, stream, trial_count, draw);
}

void trials_free(struct trials *trials)
{
    host_free(trials->bypassing, trials->mark_count * sizeof *trials->bypassing);
    for (uint32_t i = 0; i < trials->backend_count; i++)
        host_free(trials->touches[i], trials->mark_count * sizeof(uint64_t));
}

uint64_t trials_accesses(const struct trials *trials, uint32_t variable)
{
    uint64_t sum = 0;
    for (uint32_t i = 0; i < trials->backend_count; i++)
        sum += trials->touches[i][mark_make(variable, true)] +
               trials->touches[i][mark_make(variable, false)];
    return sum;
}

uint64_t trials_misses(const struct trials *trials, uint32_t trial, uint32_t variable)
{
    const uint32_t mark = mark_make(variable, true);
    uint64_t misses = 0;
    for (uint32_t i = 0; trials->is_banked && i < trials->backend_count; i++)
        misses += bank_backend_misses(trials->counting[i], mark, trial);
    for (enum stream stream = 0; !trials->is_banked && stream < STREAM_COUNT; stream++) {
        if (!is_first_level(trials->model, stream))
            continue;
        const struct backend *hierarchy = trials->counting[trial];
        const struct grid grid = grid_of_cache(stream, trials->model->caches[stream].geometry);
        for (enum counter counter = COUNTER_FETCH_MISSES; counter <= COUNTER_WRITE_MISSES;
             counter++) {
            uint64_t count = 0;
            hierarchy->kind->counts(hierarchy, mark, &grid, counter, &count);
            misses += count;
        }
    }
    return misses;
}
