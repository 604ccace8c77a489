/* Where firmware has its stack and its heap, by the symbols of the usual linker scripts. */
#include "symbols/image.h"

#include <string.h>

enum {
    MOST_STACK_BYTES = 8 << 20
};

static uint64_t larger(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

/* With semihosting, newlib's start-up code has a HeapBase, and asks the host for a stack instead of
 * taking the script's _stack. */
static uint64_t stack_top(const struct image *image)
{
    const uint64_t top =
        image_mark(image, "__stack_top|_estack|__StackTop|__stack|_stack_top|_stack_start");
    return top || image_mark(image, "HeapBase") ? top : image_mark(image, "_stack");
}

/* Every script has an `end`, so a heap is only taken to begin there if something can allocate. */
static uint64_t end_for_heap(const struct image *image)
{
    bool allocates = false;
    uint64_t end = 0;
    for (size_t i = 0; i < image->all.list.count; i++) {
        const struct image_symbol *symbol = &image->all.list.at[i];
        const size_t length = strlen(symbol->name);
        if (symbol->is_code)
            allocates |= find_choice(symbol->name, length, "_sbrk|sbrk|_sbrk_r|malloc") >= 0;
        else if (!symbol->is_local && !symbol->bytes &&
                 find_choice(symbol->name, length, "end|_end|__end__") >= 0)
            end = larger(end, symbol->address);
    }
    return allocates ? end : 0;
}

/* The two grow towards each other. Each gets half, or what STM32Cube's script reserves for it. */
static uint64_t meeting_point(const struct image *image, uint64_t first, uint64_t top)
{
    const uint64_t room = top - first, heap = image_mark(image, "_Min_Heap_Size");
    const uint64_t stack =
        smaller64(room - smaller64(heap, room), smaller64(room / 2, MOST_STACK_BYTES));
    return top - smaller64(room, larger(stack, image_mark(image, "_Min_Stack_Size")));
}

struct address_range image_heap(const struct image *image)
{
    uint64_t first = image_mark(image, "__heap_start|__HeapBase|_heap_start|_sheap"),
             end = image_mark(image, "__heap_end|__HeapLimit|_heap_end|_eheap");
    if (!first) {
        first = end_for_heap(image);
        end = larger(end, image_mark(image, "__StackLimit|__kernel_ram_end"));
    }
    if (first && !end && first < stack_top(image))
        end = meeting_point(image, first, stack_top(image));
    return first && first < end ? (struct address_range){first, end - 1}
                                : (struct address_range){0};
}

/* Of those that end below the address. One that is named for the stack only reserves room. */
static uint64_t sections_end(const struct image *image, uint64_t address)
{
    uint64_t end = 0;
    GElf_Shdr header;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(image->elf, section));)
        if (!strstr(elf_section_name(image->elf, section, &header), "stack") &&
            header.sh_flags & SHF_ALLOC && header.sh_addr + header.sh_size < address)
            end = larger(end, header.sh_addr + header.sh_size);
    return end;
}

/* A label that reaches the top is the stack's own. */
static uint64_t variables_end(const struct image *image, uint64_t top)
{
    const struct image_symbol *below = symbols_before(&image->variables, top - 1);
    if (!below)
        return 0;
    return below->address + (below->is_label && symbol_holds(below, top - 1) ? 0 : below->bytes);
}

/* It reaches down to its limit, or to whatever lies below it. */
struct address_range image_stack(const struct image *image)
{
    const uint64_t top = stack_top(image);
    if (!top)
        return (struct address_range){0};
    const uint64_t floors[] = {variables_end(image, top), sections_end(image, top),
                               image_heap(image).last + 1,
                               image_mark(image, "__stack_bottom|_sstack")};
    struct address_range stack = {top - smaller64(top, MOST_STACK_BYTES), top - 1};
    for (size_t i = 0; i < LENGTH_OF(floors); i++)
        if (floors[i] > stack.first && floors[i] < top)
            stack.first = floors[i];
    return stack;
}
