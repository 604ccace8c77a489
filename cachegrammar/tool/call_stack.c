#include "tool/call_stack.h"

#include "tool/architecture.h"

enum {
    TRAMPOLINE_BYTES = 64 /* code that jumps by a return pushes no more than this */
};

static const struct frame *top(const struct call_stack *stack)
{
    return stack->frames.count ? &stack->frames.at[stack->frames.count - 1] : NULL;
}

static void cut(struct call_stack *stack, size_t depth)
{
    stack->frames.count = depth;
    if (depth < stack->alternate_depth)
        stack->alternate_start = stack->alternate_bytes = stack->alternate_depth = 0;
}

static bool has_left_alternate(const struct call_stack *stack, Addr sp)
{
    return stack->alternate_depth && sp - stack->alternate_start > stack->alternate_bytes;
}

/* Drops the frames that the stack pointer has passed. Two stacks' addresses do not compare. */
static void unwind(struct call_stack *stack, Addr sp)
{
    if (has_left_alternate(stack, sp))
        cut(stack, stack->alternate_depth - 1);
    while (stack->frames.count > stack->alternate_depth && top(stack)->caller_sp <= sp)
        stack->frames.count--;
}

void call_stack_empty(struct call_stack *stack)
{
    cut(stack, 0);
}

void call_stack_before_call(struct call_stack *stack, Addr sp)
{
    sp += CALL_PUSHES_BYTES;
    unwind(stack, sp);
    stack->has_switched |= !stack->alternate_depth && sp - stack->own_start > stack->own_bytes;
}

void call_stack_call(struct call_stack *stack, uint32_t path, Addr return_address, Addr sp)
{
    *ARRAY_PUSH(stack->frames) =
        (struct frame){sp + CALL_PUSHES_BYTES, return_address, path, FRAME_CALL};
}

void call_stack_return(struct call_stack *stack, Addr target, Addr sp)
{
    /* The return address settles it where VEX has not yet written the stack pointer that the call
     * saw. A handler's return address is Valgrind's choice, and not known here. */
    const struct frame *frame = top(stack);
    if (frame && (frame->kind == FRAME_HANDLER || frame->return_address == target))
        cut(stack, stack->frames.count - 1);
    else if (frame && frame->kind == FRAME_CALL && !stack->alternate_depth)
        stack->has_switched |= sp + TRAMPOLINE_BYTES < frame->caller_sp;
    if (!top(stack) || top(stack)->kind != FRAME_INTERRUPTED)
        unwind(stack, sp);
}

struct frame *call_stack_jump(struct call_stack *stack, Addr target, Addr sp)
{
    /* Where a call pushes nothing, a leaf runs at its caller's stack pointer. So a jump at just
     * that height is a switch or a tail call, unless it goes to the return address. */
    const struct frame *frame = top(stack);
    if (frame && (frame->caller_sp + 1 <= sp + CALL_PUSHES_BYTES ||
                  frame->return_address == target || has_left_alternate(stack, sp)))
        unwind(stack, sp);
    if (!frame || frame != top(stack) || frame->caller_sp != sp + CALL_PUSHES_BYTES)
        return NULL;
    return &stack->frames.at[stack->frames.count - 1];
}

void call_stack_enter_signal(struct call_stack *stack, uint32_t handler_path, Addr sp,
                             Addr alternate_start, SizeT alternate_bytes)
{
    const uint32_t path = call_stack_path(stack);
    *ARRAY_PUSH(stack->frames) = (struct frame){sp, 0, path, FRAME_INTERRUPTED};
    *ARRAY_PUSH(stack->frames) = (struct frame){sp, 0, handler_path, FRAME_HANDLER};
    if (alternate_bytes) {
        stack->alternate_start = alternate_start;
        stack->alternate_bytes = alternate_bytes;
        stack->alternate_depth = stack->frames.count;
    }
}

void call_stack_leave_signal(struct call_stack *stack)
{
    for (size_t depth = stack->frames.count; depth--;)
        if (stack->frames.at[depth].kind == FRAME_INTERRUPTED) {
            cut(stack, depth);
            return;
        }
}
