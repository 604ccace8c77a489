#include "traces/replay.h"

#include "base/numbers.h"
#include "system/assistants.h"
#include "text/messages.h"
#include "text/units.h"

#include <inttypes.h>
#include <stdlib.h>

static void feed(struct engine *engine, struct trace *trace, uint32_t jobs,
                 struct listener listener)
{
    struct assistants *assistants = assistants_start(engine_pipeline(engine), jobs);
    if (listener.begin)
        listener.begin(listener.context, engine_setup(engine), trace);
    for (struct item item; trace_next(trace, &item);) {
        engine_take(engine, &item);
        if (listener.take)
            listener.take(listener.context, &item);
    }
    assistants_stop(assistants);
    engine_settle(engine);
}

void replay_into(struct engine *engine, struct trace *trace, uint32_t jobs)
{
    feed(engine, trace, jobs, (struct listener){0});
}

bool replay_exactly(struct replay *replay, struct trace *trace, profile_sink *sink, void *context)
{
    if (*replay->setup.model.bypass.names)
        trace_require_variables(trace, "--bypass=name:");
    replay->setup.variables.are_kept = recording_has_variables(trace_version(trace));
    replay->setup.has_call_graph = recording_has_calls(trace_version(trace));
    struct engine *engine = engine_create(&(struct engine_request){.setup = replay->setup});
    feed(engine, trace, replay->jobs, replay->listener);
    replay->bypassed = engine_bypassed(engine);
    bool usable = trace_conclude(trace, replay->accept_partial);
    if (replay->listener.end)
        replay->listener.end(replay->listener.context, usable);
    const char *unmatched = engine_profile_unmatched(&replay->setup, trace_catalog(trace));
    if (usable && unmatched) /* a live run cannot be had again so easily */
        (replay->producer ? warning : fail)("no variable or function matches --bypass=name:%s",
                                            unmatched);
    if (usable) {
        struct profile_writer *writer = engine_profile_begin(engine, sink, context);
        const char *of_trace = replay->setup.is_hierarchy ? "simulate" : "analyze";
        trace_write_properties(trace, replay->producer ? replay->producer : of_trace, writer);
        if (replay->layouts)
            profile_writer_property(writer, "layouts", replay->layouts);
        if (replay->layout)
            profile_writer_property(writer, "layout", replay->layout);
        engine_profile_layout(writer, engine, trace_catalog(trace));
        engine_profile_counts(writer, engine, replay->spreads);
        profile_writer_end(writer);
    }
    engine_destroy(engine);
    return usable;
}

static void declare_estimate(const struct replay *replay, double share,
                             struct profile_writer *writer)
{
    const uint64_t whole = UINT64_C(1) << 40;
    struct phrase percent = units_percent((uint64_t)(share * (double)whole), whole);
    char *sample = format_text("%s:1/%" PRIu32, replay->sampler->name, replay->one_in);
    profile_writer_property(writer, "sample", sample);
    if (replay->sampler->is_seeded)
        profile_writer_property(writer, "seed", number_text(replay->seed).text);
    profile_writer_property(writer, "simulated", percent.text);
    warning("the profile is an estimate: --sample=%s simulated %s of the trace", sample,
            percent.text);
    free(sample);
}

static bool replay_sample(const struct replay *replay, struct trace *trace, profile_sink *sink,
                          void *context)
{
    const struct sampler *sampler = replay->sampler;
    void *work = sampler->survey(replay, trace);
    if (!trace_error(trace) || replay->accept_partial)
        trace_rewind(trace);
    const struct engine *engine = sampler->simulate(work, trace);
    bool usable = trace_conclude(trace, replay->accept_partial);
    if (usable) {
        struct profile_writer *writer = profile_writer_begin(
            recording_has_calls(trace_version(trace)) ? PROFILE_CALLS : PROFILE_EXTENDED, sink,
            context);
        trace_write_properties(trace, "analyze", writer);
        declare_estimate(replay, sampler->share(work), writer);
        engine_profile_layout(writer, engine, trace_catalog(trace));
        sampler->write(work, writer);
        profile_writer_end(writer);
    }
    sampler->end(work);
    return usable;
}

bool replay_profile(struct replay *replay, profile_sink *sink, void *context)
{
    struct trace *trace =
        (replay->sampler ? trace_open_rewindable : trace_open)(replay->trace, replay->reading);
    if (!replay->quiet)
        trace_show_progress(trace);
    bool usable = replay->sampler ? replay_sample(replay, trace, sink, context)
                                  : replay_exactly(replay, trace, sink, context);
    trace_close(trace);
    return usable;
}
