/* The loops that every access goes through. Each is written once, in the folder of its job, and
 * each file here compiles them all for one instruction set. All give identical results. */
#ifndef CACHEGRAMMAR_KERNELS_KERNEL_H
#define CACHEGRAMMAR_KERNELS_KERNEL_H

#include "forest/kernel.h"
#include "front/kernel.h"
#include "hierarchy/draws.h"
#include "stacks/lru_stack.h"

struct kernel {
    const char *name;
    struct front_kernel front;
    struct forest_kernel forest;
    lru_stack_loop *lru_stack;
    draw_loop *draw;
};

#if defined(__x86_64__) || defined(__i386__)
#define KERNEL_X86 1
#endif

#endif
