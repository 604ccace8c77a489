#include "tool/architecture.h"

#include <pub_tool_guest.h>

#ifdef VGA_riscv64
/* VEX takes a jump that links any register for a call, but those of the PLT and of -msave-restore
 * begin no frame. */
static bool links_return_address(const IRStmt *mark)
{
    const UChar *code = (const UChar *)mark->Ist.IMark.addr;
    UInt half = code[0] | (UInt)code[1] << 8;
    if (mark->Ist.IMark.len == 2)
        return (half & 0xf07f) == 0x9002 && half != 0x9002;    /* c.jalr, but not c.ebreak */
    return (half & 0xfff) == 0x0ef || (half & 0xfff) == 0x0e7; /* jal ra and jalr ra */
}
#endif

bool architecture_is_followed_call(const IRStmt *mark, const IRStmt *next)
{
    const UChar *code = (const UChar *)mark->Ist.IMark.addr;
    UInt bytes = mark->Ist.IMark.len;
    Addr distance = next->Ist.IMark.addr - (mark->Ist.IMark.addr + bytes);
#if defined(VGA_amd64) || defined(VGA_x86)
    Int displacement;
    /* Longer instructions end like a call of the next one too: movl $0, -24(%rbp) does. */
    if (bytes < 5 || code[bytes - 5] != 0xe8 || (!distance && bytes > 5))
        return false;
    __builtin_memcpy(&displacement, code + bytes - 4, sizeof displacement);
    return (Addr)(Word)displacement == distance;
#elif defined(VGA_arm64)
    (void)distance;
    return (code[3] & 0xfc) == 0x94; /* bl */
#elif defined(VGA_arm)
    (void)distance;
    if (mark->Ist.IMark.delta) /* Thumb's bl and blx */
        return bytes == 4 && (code[1] & 0xf8) == 0xf0 && (code[3] & 0xc0) == 0xc0;
    return (code[3] & 0x0f) == 0x0b || code[3] == 0xfa; /* bl and blx */
#elif defined(VGA_riscv64)
    (void)code, (void)distance;
    return links_return_address(mark);
#else
#error "direct calls are not described for this architecture"
#endif
}

bool architecture_ends_with_call(const IRSB *block, const IRStmt *last_mark)
{
#if defined(VGA_arm64)
    if ((((const UChar *)last_mark->Ist.IMark.addr)[3] & 0xfc) == 0x14) /* VEX calls b a call */
        return false;
#elif defined(VGA_riscv64)
    if (block->jumpkind == Ijk_Call)
        return links_return_address(last_mark);
#else
    (void)last_mark;
#endif
    return block->jumpkind == Ijk_Call || block->jumpkind == Ijk_NoRedir;
}

#define AT(name) offsetof(VexGuestArchState, guest_##name)
#if defined(VGA_amd64)
#define ARGUMENTS AT(RDI), AT(RSI), AT(RDX), AT(RCX)
#define RESULT AT(RAX)
#elif defined(VGA_x86)
#define RESULT AT(EAX)
#elif defined(VGA_arm64)
#define ARGUMENTS AT(X0), AT(X1), AT(X2), AT(X3)
#define RESULT AT(X0)
#define LINK AT(X30)
#elif defined(VGA_arm)
#define ARGUMENTS AT(R0), AT(R1), AT(R2), AT(R3)
#define RESULT AT(R0)
#define LINK AT(R14)
#elif defined(VGA_riscv64)
#define ARGUMENTS AT(x10), AT(x11), AT(x12), AT(x13)
#define RESULT AT(x10)
#define LINK AT(x1)
#endif

static UWord register_at(ThreadId thread, size_t offset)
{
    UWord value;
    VG_(get_shadow_regs_area)(thread, (UChar *)&value, 0, (PtrdiffT)offset, sizeof value);
    return value;
}

UWord architecture_argument(ThreadId thread, unsigned number)
{
#ifdef ARGUMENTS
    return register_at(thread, (const size_t[]){ARGUMENTS}[number]);
#else
    return ((const UWord *)VG_(get_SP)(thread))[1 + number];
#endif
}

Addr architecture_return_address(ThreadId thread)
{
#ifdef LINK
    return register_at(thread, LINK);
#else
    return *(const Addr *)VG_(get_SP)(thread);
#endif
}

UWord architecture_result(ThreadId thread)
{
    return register_at(thread, RESULT);
}
