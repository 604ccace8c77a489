/* A shadow of one thread's stack. Frames are checked against the stack pointer, so it follows
 * longjmp and exceptions as well as returns. A tail call leaves no frame, as on the real stack. */
#ifndef CACHEGRAMMAR_TOOL_CALL_STACK_H
#define CACHEGRAMMAR_TOOL_CALL_STACK_H

#include "base/array.h"
#include "tool/valgrind_api.h"

enum frame_kind {
    FRAME_CALL,
    FRAME_INTERRUPTED, /* by a signal; the next frame is its handler's */
    FRAME_HANDLER
};

struct frame {
    Addr caller_sp; /* the stack pointer before the call */
    Addr return_address;
    uint32_t path; /* of the code that runs in this frame */
    enum frame_kind kind;
};

/* With the thread's own stack and the rest zeroed, it is empty and ready. */
struct call_stack {
    Addr own_start;
    SizeT own_bytes;
    bool has_switched; /* to a stack of the program's making, which the frames do not follow */
    ARRAY(struct frame) frames;
    /* While a handler runs on the alternate signal stack: that stack, and how many frames lie
     * outside it. Otherwise all are 0. */
    Addr alternate_start;
    SizeT alternate_bytes;
    size_t alternate_depth;
};

void call_stack_empty(struct call_stack *stack);

/* `sp` is the stack pointer after the instruction. A call first drops the frames that are over, and
 * then pushes one with the callee's path. */
void call_stack_before_call(struct call_stack *stack, Addr sp);
void call_stack_call(struct call_stack *stack, uint32_t path, Addr return_address, Addr sp);
void call_stack_return(struct call_stack *stack, Addr target, Addr sp);

/* Returns the running function's frame if the jump may be its tail call, else null. */
struct frame *call_stack_jump(struct call_stack *stack, Addr target, Addr sp);

/* `alternate_bytes` is 0 unless the handler moves to the alternate stack. */
void call_stack_enter_signal(struct call_stack *stack, uint32_t handler_path, Addr sp,
                             Addr alternate_start, SizeT alternate_bytes);
void call_stack_leave_signal(struct call_stack *stack);

/* Of the code that runs now. */
static inline uint32_t call_stack_path(const struct call_stack *stack)
{
    return stack->frames.count ? stack->frames.at[stack->frames.count - 1].path : 0;
}

#endif
