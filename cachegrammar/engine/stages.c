#include "engine/stages.h"

_Static_assert(SPREAD_PARTS < (int)PIPELINE_STAGES_OF_BACKEND,
               "a pipeline has room for every part");

static bool is_wanted(void *context)
{
    const struct backend_stages *stages = context;
    return stages->spreads == CHOICE_ALWAYS ||
           (pipeline_cores(stages->pipeline) >= SPREADING_CORES &&
            pipeline_is_behind(stages->pipeline, stages->own.rank, stages->own.rank + 1));
}

static void put(void *context, uint32_t part, struct job job, const void *touches)
{
    struct backend_stages *stages = context;
    pipeline_put(stages->pipeline, &stages->own, &stages->parts[part], job, touches);
}

static void finish(void *context)
{
    struct backend_stages *stages = context;
    for (size_t part = 0; part < SPREAD_PARTS; part++)
        pipeline_finish_stage(stages->pipeline, &stages->own, &stages->parts[part]);
}

void stages_add(struct backend_stages *stages, struct pipeline *pipeline, struct backend *backend,
                struct spread *spread, enum choice spreads)
{
    stages->pipeline = pipeline;
    stages->spreads = spreads;
    if (spread && spreads != CHOICE_NEVER) {
        spread->host = (struct spread_host){is_wanted, put, finish, stages};
        for (uint32_t part = 0; part < SPREAD_PARTS; part++)
            pipeline_add(pipeline, &stages->parts[part], spread_run, &spread->parts[part]);
    }
    backend->stage = &stages->own;
    pipeline_add(pipeline, &stages->own, backend->kind->run, backend);
}
