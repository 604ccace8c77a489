#include "tool/instrument.h"

#include "tool/block.h"
#include "tool/call_sites.h"
#include "tool/ir.h"
#include "tool/names.h"
#include "tool/options.h"

static Int bytes_of(const IRSB *out, const IRExpr *value)
{
    return sizeofIRType(typeOfIRExpr(out->tyenv, value));
}

static void plain_access(enum step_kind kind, IRExpr *address, Int bytes)
{
    block_access(kind, 0, address, bytes, NULL);
}

/* Only x86 divides with these, and only there does a division trap. */
static bool can_trap(const IRExpr *value)
{
    if (value->tag != Iex_Binop)
        return false;
    IROp operation = value->Iex.Binop.op;
    return operation == Iop_DivModU64to32 || operation == Iop_DivModS64to32 ||
           operation == Iop_DivModU128to64 || operation == Iop_DivModS128to64;
}

/* VEX delays a value that has one use until that use, which may be after later stops. Storing the
 * quotient keeps the division, and so its fault, in place. */
static void pin_division(IRSB *out, IRTemp result)
{
    static uint64_t unread;
    IRExpr *value = IRExpr_RdTmp(result);
    if (typeOfIRTemp(out->tyenv, result) == Ity_I128)
        value = ir_assign(out, Ity_I64, IRExpr_Unop(Iop_128to64, value));
    ir_store(out, ir_pointer(&unread), value);
}

static void before_guarded_load(const IRLoadG *load)
{
    IRType widened;
    IRType loaded;
    typeOfIRLoadGOp(load->cvt, &widened, &loaded);
    block_access(STEP_READ, STEP_GUARDED, load->addr, sizeofIRType(loaded), load->guard);
}

/* As in Cachegrind, a helper's access counts whatever its guard says. */
static void before_helper(const IRDirty *helper)
{
    static const enum step_kind kinds[] = {STEP_READ, STEP_WRITE, STEP_MODIFY};
    if (helper->mFx == Ifx_None)
        block_may_stop();
    else
        block_access(kinds[helper->mFx - Ifx_Read], STEP_HELPER, helper->mAddr, helper->mSize,
                     NULL);
}

static void before_linked(const IRSB *out, const IRStmt *statement)
{
    IRExpr *address = statement->Ist.LLSC.addr;
    if (statement->Ist.LLSC.storedata) {
        plain_access(STEP_WRITE, address, bytes_of(out, statement->Ist.LLSC.storedata));
        return;
    }
    plain_access(STEP_READ, address,
                 sizeofIRType(typeOfIRTemp(out->tyenv, statement->Ist.LLSC.result)));
    block_keep_read();
    block_leave_room();
}

static void before_statement(const IRSB *out, const IRStmt *statement)
{
    switch (statement->tag) {
    case Ist_WrTmp: {
        const IRExpr *value = statement->Ist.WrTmp.data;
        if (value->tag == Iex_Load)
            plain_access(STEP_READ, value->Iex.Load.addr, sizeofIRType(value->Iex.Load.ty));
        else if (can_trap(value))
            block_may_stop();
        break;
    }
    case Ist_Store:
        plain_access(STEP_WRITE, statement->Ist.Store.addr,
                     bytes_of(out, statement->Ist.Store.data));
        break;
    case Ist_LoadG:
        before_guarded_load(statement->Ist.LoadG.details);
        break;
    case Ist_StoreG: {
        const IRStoreG *store = statement->Ist.StoreG.details;
        block_access(STEP_WRITE, STEP_GUARDED, store->addr, bytes_of(out, store->data),
                     store->guard);
        break;
    }
    case Ist_CAS: {
        const IRCAS *swap = statement->Ist.CAS.details;
        plain_access(STEP_MODIFY, swap->addr, bytes_of(out, swap->dataLo) * (swap->dataHi ? 2 : 1));
        break;
    }
    case Ist_LLSC:
        before_linked(out, statement);
        break;
    case Ist_Dirty:
        before_helper(statement->Ist.Dirty.details);
        break;
    case Ist_Exit:
        block_may_stop();
        block_keep_read();
        break;
    default:
        break;
    }
}

struct translation {
    struct call_sites sites;
    struct names_memo names;
};

static void start_instruction(struct translation *translation, IRStmt *mark)
{
    IRSB *out = translation->sites.out;
    Addr address = mark->Ist.IMark.addr;
    UInt bytes = mark->Ist.IMark.len ? mark->Ist.IMark.len : VG_MIN_INSTR_SZB; /* 0: undecodable */
    /* A Thumb symbol begins one byte into its code. Cachegrind ignores that, but a call graph would
     * then have calls that were never made. */
    const Addr named = options.setup.has_call_graph ? address + mark->Ist.IMark.delta : address;
    uint32_t location = names_locate(&translation->names, named, bytes);
    call_sites_start_instruction(&translation->sites, mark, &translation->names);
    block_fetch(out, address, bytes, location);
}

IRSB *instrument_superblock(const IRSB *in, const VexGuestLayout *layout)
{
    IRSB *out = deepCopyIRSBExceptStmts(in);
    struct translation translation = {.sites = {.out = out, .layout = layout}};
    Int i = 0;
    for (; i < in->stmts_used && in->stmts[i]->tag != Ist_IMark; i++) /* Valgrind's own preamble */
        addStmtToIRSB(out, in->stmts[i]);

    for (; i < in->stmts_used; i++) {
        IRStmt *statement = in->stmts[i];
        if (statement->tag == Ist_IMark) {
            start_instruction(&translation, statement);
        } else if (statement->tag != Ist_NoOp) {
            before_statement(out, statement);
            if (statement->tag == Ist_Exit)
                call_sites_exit(&translation.sites, statement);
            addStmtToIRSB(out, statement);
            if (statement->tag == Ist_WrTmp && can_trap(statement->Ist.WrTmp.data))
                pin_division(out, statement->Ist.WrTmp.tmp);
        }
    }
    block_close();
    call_sites_end_superblock(&translation.sites);
    return out;
}
