/* The encodings are those of the Arm Architecture Reference Manuals and the RISC-V ISA manual. */
#include "qemu/instructions.h"

enum {
    ARM_SP = 13,
    ARM_LR = 14,
    ARM64_LR = 30,
    ARM64_SP = 31,
    RISCV_RA = 1,
    RISCV_SP = 2,
    RISCV_T0 = 5 /* the other link register */
};

static uint32_t field(uint32_t bits, unsigned high, unsigned low)
{
    return bits >> low & ((2U << (high - low)) - 1);
}

static bool is(uint32_t bits, uint32_t mask, uint32_t pattern)
{
    return (bits & mask) == pattern;
}

static uint64_t signed_offset(uint32_t value, unsigned width)
{
    const uint64_t sign = UINT64_C(1) << (width - 1);
    return (value ^ sign) - sign;
}

/* Until the end, the target is an offset from the instruction. */
static struct exit direct(bool is_call, uint64_t offset)
{
    return (struct exit){is_call ? EXIT_CALL : EXIT_BRANCH, .target = offset};
}

static struct exit indirect(enum exit_kind kind)
{
    return (struct exit){.kind = kind};
}

static struct exit return_if(bool is_return)
{
    return indirect(is_return ? EXIT_RETURN : EXIT_JUMP);
}

static struct exit narrow_thumb_exit(uint32_t bits)
{
    if (is(bits, 0xff83, 0x4780))
        return indirect(EXIT_INDIRECT_CALL);
    if (is(bits, 0xff83, 0x4700) || is(bits, 0xfd87, 0x4487)) /* bx; mov or add to pc */
        return return_if(field(bits, 6, 3) == ARM_LR);
    if (is(bits, 0xff00, 0xbd00)) /* pop */
        return indirect(EXIT_RETURN);
    if (is(bits, 0xf000, 0xd000) && !is(bits, 0x0e00, 0x0e00))
        return direct(false, 4 + signed_offset(field(bits, 7, 0) << 1, 9));
    if (is(bits, 0xf800, 0xe000))
        return direct(false, 4 + signed_offset(field(bits, 10, 0) << 1, 12));
    if (is(bits, 0xf500, 0xb100)) /* cbz */
        return direct(false, 4 + (field(bits, 9, 9) << 6 | field(bits, 7, 3) << 1));
    return direct(false, 2);
}

/* The first halfword is the high one here. */
static struct exit wide_thumb_exit(uint32_t bits, uint64_t address)
{
    const uint32_t sign = field(bits, 26, 26), j1 = field(bits, 13, 13), j2 = field(bits, 11, 11);
    const uint32_t low = field(bits, 10, 0) << 1;
    const uint64_t far =
        4 + signed_offset(sign << 24 | (1 ^ j1 ^ sign) << 23 | (1 ^ j2 ^ sign) << 22 |
                              field(bits, 25, 16) << 12 | low,
                          25);
    if (is(bits, 0xf8009000, 0xf0009000)) /* b, bl */
        return direct(field(bits, 14, 14), far);
    if (is(bits, 0xf800d000, 0xf000c000)) /* blx; or a loop instruction of Armv8.1-M */
        return bits & 1 ? indirect(EXIT_JUMP) : direct(true, far - (address & 2));
    if (is(bits, 0xffffff00, 0xf3de8f00) || is(bits, 0xfe50ffff, 0xe810c000)) /* eret, rfe */
        return indirect(EXIT_FROM_TRAP);
    if (is(bits, 0xf800d000, 0xf0008000) && field(bits, 25, 23) != 7)
        return direct(false, 4 + signed_offset(sign << 20 | j2 << 19 | j1 << 18 |
                                                   field(bits, 21, 16) << 12 | low,
                                               21));
    if (is(bits, 0xfe508000, 0xe8108000)) /* ldm */
        return indirect(EXIT_RETURN);
    if (is(bits, 0xff70f000, 0xf850f000)) /* ldr */
        return return_if(field(bits, 19, 16) == ARM_SP);
    return is(bits, 0xfff0ffe0, 0xe8d0f000) ? indirect(EXIT_JUMP) : direct(false, 4); /* tbb */
}

static struct exit arm_exit(uint32_t bits)
{
    const uint64_t offset = 8 + signed_offset(field(bits, 23, 0) << 2, 26);
    if (is(bits, 0xfe000000, 0xfa000000)) /* blx */
        return direct(true, offset + (field(bits, 24, 24) << 1));
    if (is(bits, 0xf0000000, 0xf0000000))
        return is(bits, 0xfe50ffff, 0xf8100a00) ? indirect(EXIT_FROM_TRAP) : direct(false, 4);
    if (is(bits, 0x0e000000, 0x0a000000))
        return direct(field(bits, 24, 24), offset);
    if (is(bits, 0x0ffffff0, 0x012fff30))
        return indirect(EXIT_INDIRECT_CALL);
    if (is(bits, 0x0ffffff0, 0x012fff10) || is(bits, 0x0ffffff0, 0x01a0f000)) /* bx, mov */
        return return_if(field(bits, 3, 0) == ARM_LR);
    if (is(bits, 0x0e108000, 0x08108000)) /* ldm */
        return indirect(field(bits, 22, 22) ? EXIT_FROM_TRAP : EXIT_RETURN);
    if (is(bits, 0x0c10f000, 0x0410f000)) /* ldr */
        return return_if(field(bits, 19, 16) == ARM_SP);
    if (is(bits, 0x0c00f000, 0x0000f000) && !is(bits, 0x01900000, 0x01000000)) /* arithmetic */
        return indirect(field(bits, 20, 20) ? EXIT_FROM_TRAP : EXIT_JUMP);
    return direct(false, 4);
}

static struct exit arm64_exit(uint32_t bits)
{
    static const enum exit_kind by_register[] = {EXIT_JUMP, EXIT_INDIRECT_CALL, EXIT_RETURN,
                                                 EXIT_JUMP, EXIT_FROM_TRAP,     EXIT_FROM_TRAP,
                                                 EXIT_JUMP, EXIT_JUMP};
    if (is(bits, 0x7c000000, 0x14000000))
        return direct(field(bits, 31, 31), signed_offset(field(bits, 25, 0) << 2, 28));
    if (is(bits, 0xff000000, 0x54000000) || is(bits, 0x7e000000, 0x34000000)) /* b.cond, cbz */
        return direct(false, signed_offset(field(bits, 23, 5) << 2, 21));
    if (is(bits, 0x7e000000, 0x36000000)) /* tbz */
        return direct(false, signed_offset(field(bits, 18, 5) << 2, 16));
    if (!is(bits, 0xfe000000, 0xd6000000))
        return direct(false, 4);
    return field(bits, 23, 21) ? indirect(by_register[field(bits, 23, 21)])
                               : return_if(field(bits, 9, 5) == ARM64_LR);
}

static bool is_link(uint32_t number)
{
    return number == RISCV_RA || number == RISCV_T0;
}

static struct exit compressed_riscv_exit(uint32_t bits, bool is_32_bit)
{
    const bool is_call = is_32_bit && is(bits, 0xe003, 0x2001);
    if (is_call || is(bits, 0xe003, 0xa001))
        return direct(is_call, signed_offset(field(bits, 12, 12) << 11 | field(bits, 11, 11) << 4 |
                                                 field(bits, 10, 9) << 8 | field(bits, 8, 8) << 10 |
                                                 field(bits, 7, 7) << 6 | field(bits, 6, 6) << 7 |
                                                 field(bits, 5, 3) << 1 | field(bits, 2, 2) << 5,
                                             12));
    if (is(bits, 0xc003, 0xc001))
        return direct(false, signed_offset(field(bits, 12, 12) << 8 | field(bits, 11, 10) << 3 |
                                               field(bits, 6, 5) << 6 | field(bits, 4, 3) << 1 |
                                               field(bits, 2, 2) << 5,
                                           9));
    if (is(bits, 0xe07f, 0x8002) && field(bits, 11, 7))
        return field(bits, 12, 12) ? indirect(EXIT_INDIRECT_CALL)
                                   : return_if(is_link(field(bits, 11, 7)));
    return is(bits, 0xfd03, 0xbc02) ? indirect(EXIT_RETURN) : direct(false, 2); /* cm.popret */
}

static struct exit riscv_exit(uint32_t bits)
{
    if (is(bits, 0x7f, 0x6f))
        return direct(is_link(field(bits, 11, 7)),
                      signed_offset(field(bits, 31, 31) << 20 | field(bits, 30, 21) << 1 |
                                        field(bits, 20, 20) << 11 | field(bits, 19, 12) << 12,
                                    21));
    if (is(bits, 0x7f, 0x63))
        return direct(false, signed_offset(field(bits, 31, 31) << 12 | field(bits, 30, 25) << 5 |
                                               field(bits, 11, 8) << 1 | field(bits, 7, 7) << 11,
                                           13));
    if (is(bits, 0x7f, 0x67))
        return is_link(field(bits, 11, 7)) ? indirect(EXIT_INDIRECT_CALL)
                                           : return_if(is_link(field(bits, 19, 15)));
    return is(bits, 0xdfffffff, 0x10200073) ? indirect(EXIT_FROM_TRAP) : direct(false, 4);
}

static uint32_t swap_halves(uint32_t bits)
{
    return bits << 16 | bits >> 16;
}

struct exit instruction_exit(enum instruction_set set, struct instruction instruction)
{
    const bool is_short = instruction.bytes == 2;
    const uint32_t bits = instruction.bits;
    struct exit exit = indirect(EXIT_JUMP);
    if (set == SET_THUMB)
        exit = is_short ? narrow_thumb_exit(bits)
                        : wide_thumb_exit(swap_halves(bits), instruction.address);
    else if (set == SET_ARM)
        exit = arm_exit(bits);
    else if (set == SET_ARM64)
        exit = arm64_exit(bits);
    else if (set != SET_OTHER)
        exit = is_short ? compressed_riscv_exit(bits, set == SET_RISCV32) : riscv_exit(bits);
    exit.target += instruction.address;
    exit.next = instruction.address + instruction.bytes;
    return exit;
}

bool instruction_is_store_exclusive(enum instruction_set set, uint32_t bits)
{
    switch (set) {
    case SET_THUMB:
        bits = swap_halves(bits);
        return is(bits, 0xfff00000, 0xe8400000) || is(bits, 0xfff00040, 0xe8c00040);
    case SET_ARM:
        return is(bits, 0x0f900ef0, 0x01800e90);
    case SET_ARM64:
        return is(bits, 0x3fe00000, 0x08000000) || is(bits, 0xbfe00000, 0x88200000);
    default:
        return set != SET_OTHER && is(bits, 0xf800007f, 0x1800002f);
    }
}

enum elusive_kind instruction_elusive_kind(enum instruction_set set, uint32_t bits)
{
    if (set == SET_RISCV32 || set == SET_RISCV64)
        return is(bits, 0xfff07fff, 0x0040200f) ? ELUSIVE_ZEROING : ELUSIVE_NONE; /* cbo.zero */
    if (set != SET_ARM64)
        return ELUSIVE_NONE;
    if (instruction_is_dc_zva(bits) || is(bits, 0xfffffc00, 0xd9200000)) /* stzgm */
        return ELUSIVE_ZEROING;
    if (is(bits, 0x9e000000, 0x84000000) || is(bits, 0xfe000000, 0xe0000000)) /* and SME's */
        return ELUSIVE_SVE;
    return is(bits, 0x3b200c00, 0x19000400) ? ELUSIVE_MOPS : ELUSIVE_NONE;
}

bool instruction_uses_stack(enum instruction_set set, uint32_t bits)
{
    switch (set) {
    case SET_THUMB: /* push and pop, str and ldr, push.w */
        return is(bits, 0xf600, 0xb400) || is(bits, 0xf000, 0x9000) || is(bits, 0xffff, 0xe92d);
    case SET_ARM:
        return (is(bits, 0x0c000000, 0x04000000) || is(bits, 0x0e000000, 0x08000000)) &&
               field(bits, 19, 16) == ARM_SP;
    case SET_ARM64:
        return is(bits, 0x2a000000, 0x28000000) && field(bits, 9, 5) == ARM64_SP;
    default:
        return set != SET_OTHER && (is(bits, 0x4003, 0x4002) ||
                                    (is(bits, 0x5f, 0x03) && field(bits, 19, 15) == RISCV_SP));
    }
}
