#include "tool/threads.h"

#include "tool/call_stack.h"
#include "tool/callees.h"
#include "tool/callers.h"
#include "tool/counted.h"
#include "tool/feed.h"
#include "tool/heap.h"
#include "tool/names.h"
#include "tool/options.h"
#include "tool/places.h"
#include "tool/symbols.h"

struct thread {
    uint32_t number; /* 0 in a free slot */
    bool collecting;
    bool in_toggled;      /* inside a function of --toggle-collect, or started from inside one */
    size_t toggled_depth; /* of the stack when the outermost was entered */
    struct call_stack stack;
};

static struct {
    struct thread *slots; /* by ThreadId; the first thread's parent is the unused slot 0 */
    struct thread *running;
    uint32_t created;
    bool collecting;    /* outside toggled functions */
    bool is_paused;     /* nothing is counted, whatever the threads say */
    bool ever_switched; /* of the threads that have ended */
} threads;

uint32_t threads_inlined_into;

static uint32_t running_path(const struct thread *thread, uint32_t inlined_into)
{
    const uint32_t path = call_stack_path(&thread->stack);
    return inlined_into ? callers_extend(path, inlined_into) : path;
}

ALWAYS_INLINE void publish(bool is_by_call)
{
    struct thread *thread = threads.running;
    if (thread->in_toggled && thread->stack.frames.count < thread->toggled_depth) {
        thread->in_toggled = false;
        thread->collecting = threads.collecting;
    }
    bool counts = thread->collecting && !threads.is_paused;
    *(counts ? &counted.some : &counted.not_all) = true;
    /* Without the path, code that is not counted compresses better. */
    feed_set_context(counts ? event_context(running_path(thread, threads_inlined_into), true) |
                                  (is_by_call ? EVENT_BY_CALL : 0)
                            : event_context(0, false));
}

static void publish_context(void)
{
    publish(false);
}

static void on_create(ThreadId parent, ThreadId child)
{
    const struct thread *from = &threads.slots[parent];
    threads.slots[child] = (struct thread){
        .number = ++threads.created,
        .collecting = from->collecting,
        .in_toggled = from->in_toggled,
    };
}

static void on_end(ThreadId id)
{
    struct thread *thread = &threads.slots[id];
    if (!thread->number)
        return;
    places_end_thread(id);
    feed_item((struct item){ITEM_END_THREAD, .thread = thread->number});
    threads.ever_switched |= thread->stack.has_switched;
    ARRAY_FREE(thread->stack.frames);
    thread->number = 0;
}

/* Where Valgrind does not know a thread's stack, any address may be in it. */
static void find_stack(ThreadId id, struct call_stack *stack)
{
    SizeT bytes = VG_(thread_get_stack_size)(id);
    stack->own_start = VG_(thread_get_stack_max)(id) + 1 - bytes;
    stack->own_bytes = bytes ? bytes : (SizeT)-1;
}

static void on_run(ThreadId id, ULong blocks_so_far)
{
    (void)blocks_so_far;
    threads.running = &threads.slots[id];
    const bool is_new = !threads.running->stack.own_bytes;
    feed_switch_thread(threads.running->number);
    heap_switch_thread(id, is_new);
    if (is_new) {
        find_stack(id, &threads.running->stack);
        symbols_catch_up();
        places_begin_thread(id, threads.running->number);
    }
    publish_context();
}

static void on_signal(ThreadId id, Int signal, Bool on_alternate_stack)
{
    (void)signal;
    struct names_memo memo = {0};
    names_locate(&memo, VG_(get_IP)(id), 0);
    struct thread *thread = &threads.slots[id];
    uint32_t path = running_path(thread, memo.inlined_into);
    if (options.setup.has_call_graph)
        path = callees_handler_path(path, memo.number);
    else
        path = callers_callee_path(catalog_add_name(names_catalog(), "(signal)"),
                                   callers_callee_path(names_as_caller(memo.location), path));
    call_stack_enter_signal(&thread->stack, path, VG_(get_SP)(id), VG_(thread_get_altstack_min)(id),
                            on_alternate_stack ? VG_(thread_get_altstack_size)(id) : 0);
}

static void on_signal_return(ThreadId id, Int signal)
{
    (void)signal;
    call_stack_leave_signal(&threads.slots[id].stack);
}

void threads_begin(void)
{
    threads.slots = host_alloc(VG_N_THREADS * sizeof *threads.slots);
    threads_set_collecting(options.collect_atstart);
    threads.is_paused = !options.instr_atstart;
    VG_(track_pre_thread_ll_create)(on_create);
    VG_(track_pre_thread_ll_exit)(on_end);
    VG_(track_start_client_code)(on_run);
    if (options.setup.has_call_graph)
        callees_begin();
    if (options_follow_calls()) {
        VG_(track_pre_deliver_signal)(on_signal);
        VG_(track_post_deliver_signal)(on_signal_return);
    }
}

void threads_set_collecting(bool collecting)
{
    threads.collecting = collecting;
    for (ThreadId id = 0; id < VG_N_THREADS; id++)
        threads.slots[id].collecting = collecting;
}

void threads_toggle_collecting(ThreadId id)
{
    threads.slots[id].collecting ^= true;
}

void threads_set_paused(bool is_paused)
{
    threads.is_paused = is_paused;
}

bool threads_are_paused(void)
{
    return threads.is_paused;
}

void threads_forget_calls(void)
{
    for (ThreadId id = 0; id < VG_N_THREADS; id++)
        call_stack_empty(&threads.slots[id].stack);
}

bool threads_ever_switched_stacks(void)
{
    bool has_switched = threads.ever_switched;
    for (ThreadId id = 0; id < VG_N_THREADS; id++)
        has_switched |= threads.slots[id].stack.has_switched;
    return has_switched;
}

void threads_after_fork(ThreadId survivor)
{
    for (ThreadId id = 0; id < VG_N_THREADS; id++)
        if (id != survivor)
            on_end(id);
}

void threads_on_call(UWord caller, Addr return_address, Addr sp)
{
    struct thread *thread = threads.running;
    call_stack_before_call(&thread->stack, sp);
    call_stack_call(
        &thread->stack,
        callers_callee_path((uint32_t)caller, running_path(thread, threads_inlined_into)),
        return_address, sp);
    publish_context();
}

void threads_on_graph_call(UWord transfer, Addr target, Addr return_address, Addr sp)
{
    struct call_stack *stack = &threads.running->stack;
    call_stack_before_call(stack, sp);
    call_stack_call(stack, callees_path(call_stack_path(stack), (uint32_t)transfer, target),
                    return_address, sp);
    publish(true);
}

/* A tail call leaves no frame, but stays in the path. */
void threads_on_graph_jump(UWord transfer, Addr target, Addr sp)
{
    struct frame *frame = call_stack_jump(&threads.running->stack, target, sp);
    const uint32_t path =
        frame ? callees_path(frame->path, (uint32_t)transfer, target) : CALLEES_NO_CALL;
    if (path != CALLEES_NO_CALL)
        frame->path = path;
    publish(path != CALLEES_NO_CALL);
}

void threads_on_return(Addr target, Addr sp)
{
    call_stack_return(&threads.running->stack, target, sp);
    publish_context();
}

void threads_on_jump(Addr target, Addr sp)
{
    call_stack_jump(&threads.running->stack, target, sp);
    publish_context();
}

void threads_on_inlining(UWord inlined_into)
{
    threads_inlined_into = (uint32_t)inlined_into;
    publish_context();
}

void threads_on_toggled_entry(void)
{
    struct thread *thread = threads.running;
    if (thread->in_toggled)
        return;
    thread->in_toggled = true;
    thread->toggled_depth = thread->stack.frames.count;
    /* The call that leads into a region was made while nothing was counted. */
    const bool lacks_call = options.setup.has_call_graph && !thread->collecting &&
                            thread->toggled_depth &&
                            thread->stack.frames.at[thread->toggled_depth - 1].kind == FRAME_CALL;
    thread->collecting = !options.collect_atstart;
    publish(lacks_call);
}
