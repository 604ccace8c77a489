#include "qemu/calls.h"

#include <string.h>

enum {
    MOST_FRAMES = 1 << 16,
    MOST_PARKED = 256
};

#define NO_FRAME SIZE_MAX

static bool is_handler(const struct calls *calls, uint64_t address)
{
    struct index_search search =
        index_search(&calls->handler_index, index_hash(index_mix(0, address)));
    for (uint32_t id; (id = index_next(&calls->handler_index, &search));)
        if (calls->handlers.at[id - 1] == address)
            return true;
    return false;
}

void calls_add_handler(struct calls *calls, uint64_t address)
{
    if (is_handler(calls, address))
        return;
    *ARRAY_PUSH(calls->handlers) = address;
    index_add(&calls->handler_index, index_hash(index_mix(0, address)),
              (uint32_t)calls->handlers.count);
}

static const struct call_frame *top(const struct task *task)
{
    return task->frames.count ? &task->frames.at[task->frames.count - 1] : NULL;
}

static bool is_interrupted(const struct task *task)
{
    return top(task) && top(task)->is_interrupt;
}

static void cut(struct task *task, size_t depth)
{
    task->frames.count = depth;
    task->is_toggled &= depth >= task->toggled_depth;
}

/* Calls that never return must not fill the memory. */
static void forget_outer_half(struct task *task)
{
    enum {
        HALF = MOST_FRAMES / 2
    };
    memcpy(task->frames.at, task->frames.at + HALF, HALF * sizeof *task->frames.at);
    task->frames.count = HALF;
    task->toggled_depth -= smaller64(task->toggled_depth, HALF);
}

static uint32_t callee_path(struct calls *calls, uint32_t outer, struct call_frame frame,
                            const struct arrival *to)
{
    const struct path call = {frame.caller.function, outer, frame.caller.location,
                              .callee = to->location};
    if (calls->graph.catalog)
        return frame.is_interrupt
                   ? call_graph_interrupt(&calls->graph, call, calls->handler_mark, to->location)
                   : call_graph_call(&calls->graph, call);
    const uint32_t path = paths_callee(&calls->paths, call.caller, outer);
    return frame.is_interrupt && calls->paths.most_callers
               ? paths_callee(&calls->paths,
                              catalog_add_name(calls->paths.catalog, calls->handler_mark), path)
               : path;
}

static void jump_to_function(struct calls *calls, struct task *task, struct departure from,
                             const struct arrival *to)
{
    uint32_t *path = &task->frames.at[task->frames.count - 1].path;
    *path = from.function
                ? call_graph_call(&calls->graph, (struct path){from.function, *path, from.location,
                                                               to->location, true})
                : call_graph_forward(&calls->graph, *path, to->location);
    calls->has_called = true;
}

static void push(struct calls *calls, struct task *task, struct call_frame frame,
                 const struct arrival *to)
{
    frame.path = callee_path(calls, top(task) ? top(task)->path : 0, frame, to);
    calls->has_called = calls->graph.catalog;
    if (task->frames.count == MOST_FRAMES)
        forget_outer_half(task);
    *ARRAY_PUSH(task->frames) = frame;
}

static bool returns_to(const struct task *task, size_t frame, uint64_t address)
{
    return frame < task->frames.count && !task->frames.at[frame].is_interrupt &&
           task->frames.at[frame].exit.next == address;
}

static size_t find_return(const struct task *task, uint64_t address)
{
    size_t frame = task->frames.count - 1;
    while (frame != NO_FRAME && !returns_to(task, frame, address))
        frame--;
    return frame;
}

/* The innermost call that the function has made. */
static size_t find_call(const struct task *task, uint32_t function)
{
    size_t frame = task->frames.count - 1;
    while (frame != NO_FRAME && task->frames.at[frame].caller.function != function)
        frame--;
    return frame;
}

enum fit {
    FIT_NONE,
    FIT_POSSIBLE,
    FIT_EXPECTED
};

/* Whether what was interrupted goes on there. */
static enum fit resumption_fit(const struct task *task, const struct arrival *to)
{
    const uint64_t address = to->address;
    if (!is_interrupted(task))
        return FIT_NONE;
    const struct exit exit = top(task)->exit;
    if (address == exit.next || (exit.kind <= EXIT_CALL && address == exit.target) ||
        (exit.kind == EXIT_RETURN && returns_to(task, task->frames.count - 2, address)))
        return FIT_EXPECTED;
    if (exit.kind <= EXIT_CALL || exit.kind == EXIT_RETURN)
        return FIT_NONE;
    return to->begins_function || !to->function || to->function == top(task)->caller.function
               ? FIT_POSSIBLE
               : FIT_NONE;
}

static struct task unpark(struct calls *calls, size_t place)
{
    const struct task task = calls->parked.at[place];
    memmove(&calls->parked.at[place], &calls->parked.at[place + 1],
            (--calls->parked.count - place) * sizeof task);
    return task;
}

/* To the parked task at that place, or past them to a new one. */
static void switch_task(struct calls *calls, struct task *task, size_t place)
{
    const struct task next = place < calls->parked.count ? unpark(calls, place) : (struct task){0};
    if (calls->parked.count == MOST_PARKED) {
        struct task oldest = unpark(calls, 0);
        ARRAY_FREE(oldest.frames);
    }
    if (task->frames.count)
        *ARRAY_PUSH(calls->parked) = *task;
    else
        ARRAY_FREE(task->frames);
    *task = next;
    calls->has_switched = true;
}

static void go_on(struct calls *calls, struct task *task, const struct arrival *to)
{
    const struct call_frame frame = *top(task);
    cut(task, task->frames.count - 1);
    calls_follow(calls, task, frame.caller, frame.exit, to);
}

/* A handler has ended: the next one begins, or one of the tasks goes on. */
static void end_interrupt(struct calls *calls, struct task *task, const struct arrival *to)
{
    enum fit best = resumption_fit(task, to);
    if (best == FIT_EXPECTED || (is_interrupted(task) && is_handler(calls, to->address))) {
        go_on(calls, task, to);
        return;
    }
    size_t chosen = calls->parked.count;
    for (size_t i = 0; i < calls->parked.count; i++)
        if (resumption_fit(&calls->parked.at[i], to) > best)
            best = resumption_fit(&calls->parked.at[chosen = i], to);
    if (chosen < calls->parked.count || (!best && is_interrupted(task)))
        switch_task(calls, task, chosen);
    if (best)
        go_on(calls, task, to);
}

static void interrupt(struct calls *calls, struct task *task, struct departure from,
                      struct exit exit, const struct arrival *to)
{
    /* A signal's handler ends by a system call. */
    if (resumption_fit(task, to) == FIT_EXPECTED && !is_handler(calls, to->address)) {
        go_on(calls, task, to);
        return;
    }
    /* A handler whose first instruction faults begins again and again. */
    if (is_interrupted(task) && top(task)->entry == to->address &&
        exit.next - to->address <= sizeof(uint32_t))
        return;
    calls_add_handler(calls, to->address);
    push(calls, task,
         (struct call_frame){exit, true, from, .entry = to->address, .since = calls->now}, to);
}

/* As by longjmp, an exception, or a switch of tasks. */
static void return_astray(struct calls *calls, struct task *task, const struct arrival *to)
{
    size_t frame = find_return(task, to->address);
    for (size_t i = 0; frame == NO_FRAME && i < calls->parked.count; i++)
        if ((frame = find_return(&calls->parked.at[i], to->address)) != NO_FRAME)
            switch_task(calls, task, i);
    frame = frame == NO_FRAME ? find_call(task, to->function) : frame;
    if (frame != NO_FRAME)
        cut(task, frame);
    else if (task->frames.count)
        switch_task(calls, task, calls->parked.count);
}

/* Into the middle of a caller. ARMv6-M's longjmp goes so, by another register than lr. */
static bool jumps_back(const struct task *task, struct departure from, const struct arrival *to)
{
    return to->function && to->function != from.function && !to->begins_function &&
           find_call(task, to->function) != NO_FRAME;
}

static void follow_return(struct calls *calls, struct task *task, struct departure from,
                          struct exit exit, const struct arrival *to)
{
    if (to->address == exit.next && !to->begins_function)
        return;
    if (is_interrupted(task) && calls->is_cortex_m)
        end_interrupt(calls, task, to);
    else if (is_handler(calls, to->address) || (to->begins_function && !is_interrupted(task)))
        interrupt(calls, task, from, exit, to);
    else if (!is_interrupted(task))
        return_astray(calls, task, to);
}

void calls_follow(struct calls *calls, struct task *task, struct departure from, struct exit exit,
                  const struct arrival *to)
{
    const uint64_t address = to->address;
    const bool may_return = exit.kind == EXIT_RETURN || exit.kind == EXIT_JUMP;
    const bool is_direct = exit.kind <= EXIT_CALL;
    if (may_return && returns_to(task, task->frames.count - 1, address))
        cut(task, task->frames.count - 1);
    else if (exit.kind == EXIT_RETURN || (exit.kind == EXIT_JUMP && jumps_back(task, from, to)))
        follow_return(calls, task, from, exit, to);
    else if (exit.kind == EXIT_FROM_TRAP)
        end_interrupt(calls, task, to);
    else if (address != exit.next &&
             (is_direct ? address != exit.target : is_handler(calls, address)))
        interrupt(calls, task, from, exit, to);
    else if ((exit.kind == EXIT_CALL || exit.kind == EXIT_INDIRECT_CALL) &&
             (to->begins_function ||
              (address != exit.next && (!from.function || from.function != to->function))))
        push(calls, task, (struct call_frame){exit, false, .caller = from}, to);
    else if (top(task) && address != exit.next && calls_may_change_function(calls, from, to))
        jump_to_function(calls, task, from, to);
    if (to->is_toggled && !task->is_toggled) {
        task->is_toggled = true;
        task->toggled_depth = task->frames.count;
    }
}

void calls_free(struct calls *calls)
{
    for (size_t i = 0; i < calls->parked.count; i++)
        ARRAY_FREE(calls->parked.at[i].frames);
    ARRAY_FREE(calls->parked);
    ARRAY_FREE(calls->handlers);
    index_free(&calls->handler_index);
    ARRAY_FREE(calls->paths.facts);
    call_graph_free(&calls->graph);
}
