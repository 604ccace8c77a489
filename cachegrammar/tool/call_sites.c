#include "tool/call_sites.h"

#include "tool/architecture.h"
#include "tool/block.h"
#include "tool/callees.h"
#include "tool/counted.h"
#include "tool/feed.h"
#include "tool/heap.h"
#include "tool/ir.h"
#include "tool/names.h"
#include "tool/options.h"
#include "tool/threads.h"

enum {
    MOST_STUB_INSTRUCTIONS = 5
};

/* As the program counter holds it: with the low bit set in Thumb code. */
static Addr code_pointer(const IRStmt *mark)
{
    return mark->Ist.IMark.addr + mark->Ist.IMark.delta;
}

static IRExpr *stack_pointer(const struct call_sites *sites)
{
    return ir_assign(sites->out, IR_WORD, IRExpr_Get(sites->layout->offset_SP, IR_WORD));
}

static void report_call(const struct call_sites *sites, IRExpr *target)
{
    IRExpr *return_address = mkIRExpr_HWord(code_pointer(sites->mark) + sites->mark->Ist.IMark.len);
    if (options.setup.has_call_graph) {
        IRExpr *transfer = mkIRExpr_HWord(transfer_make(sites->location, TRANSFER_CALL));
        IR_CALL(sites->out, threads_on_graph_call,
                mkIRExprVec_4(transfer, target, return_address, stack_pointer(sites)));
        return;
    }
    uint32_t caller =
        options.callers ? names_as_caller(catalog_location(names_catalog(), sites->location)) : 0;
    IR_CALL(sites->out, threads_on_call,
            mkIRExprVec_3(mkIRExpr_HWord(caller), return_address, stack_pointer(sites)));
}

/* An entry of the PLT, or the loader's code that binds one. */
static bool is_in_stub(const struct call_sites *sites)
{
    const struct catalog *catalog = names_catalog();
    const uint32_t function = catalog_location(catalog, sites->location).function;
    return function ? VG_(string_match)("_dl_runtime_resolve*", catalog_name(catalog, function))
                    : sites->instructions <= MOST_STUB_INSTRUCTIONS;
}

static IRDirty *report_jump(const struct call_sites *sites, IRExpr *target, enum transfer_kind kind)
{
    if (!options.setup.has_call_graph)
        return IR_CALL(sites->out, threads_on_jump, mkIRExprVec_2(target, stack_pointer(sites)));
    return IR_CALL(sites->out, threads_on_graph_jump,
                   mkIRExprVec_3(mkIRExpr_HWord(transfer_make(sites->location, kind)), target,
                                 stack_pointer(sites)));
}

static bool may_be_tail_call(const struct call_sites *sites, const IRConst *target)
{
    const Addr address = IR_WIDE ? (Addr)target->Ico.U64 : target->Ico.U32;
    return options.setup.has_call_graph &&
           address != code_pointer(sites->mark) + sites->mark->Ist.IMark.len &&
           callees_may_be_call(sites->location, address);
}

static void report_entry(const struct call_sites *sites, const IRStmt *mark)
{
    const char *function;
    if ((!options.toggles.values.count && !feed_is_waiting()) ||
        !VG_(get_fnname_if_entry)(VG_(current_DiEpoch)(), code_pointer(mark), &function))
        return;
    if (feed_is_waiting() && VG_STREQ(function, "main")) {
        block_close();
        IR_CALL(sites->out, feed_stop_waiting, mkIRExprVec_0());
    }
    if (counted_match_toggles(function, code_pointer(mark))) {
        block_close();
        IR_CALL(sites->out, threads_on_toggled_entry, mkIRExprVec_0());
    }
}

/* A superblock can be reached from anywhere, so its first instruction always checks. */
static void report_inlining(struct call_sites *sites, uint32_t inlined_into)
{
    if (!options.callers || !options.inlined_functions ||
        (sites->mark && inlined_into == sites->inlined_into))
        return;
    block_close();
    IRSB *out = sites->out;
    IRExpr *known =
        ir_assign(out, Ity_I32, IRExpr_Load(Iend_LE, Ity_I32, ir_pointer(&threads_inlined_into)));
    IRExpr *differs = ir_assign(
        out, Ity_I1, IRExpr_Binop(Iop_CmpNE32, known, IRExpr_Const(IRConst_U32(inlined_into))));
    IRDirty *call = IR_CALL(out, threads_on_inlining, mkIRExprVec_1(mkIRExpr_HWord(inlined_into)));
    call->guard = differs;
    call->mFx = Ifx_Modify;
    call->mAddr = ir_pointer(&threads_inlined_into);
    call->mSize = sizeof threads_inlined_into;
    sites->inlined_into = inlined_into;
}

void call_sites_start_instruction(struct call_sites *sites, IRStmt *mark,
                                  const struct names_memo *names)
{
    if (options_follow_calls() && sites->mark && architecture_is_followed_call(sites->mark, mark)) {
        block_close();
        report_call(sites, mkIRExpr_HWord(code_pointer(mark)));
        /* So that a fault in the callee is not taken to have interrupted the caller. */
        addStmtToIRSB(sites->out,
                      IRStmt_Put(sites->layout->offset_IP, mkIRExpr_HWord(code_pointer(mark))));
    }
    addStmtToIRSB(sites->out, mark);
    if (!sites->mark)
        heap_instrument(sites->out, code_pointer(mark));
    report_entry(sites, mark);
    report_inlining(sites, names->inlined_into);
    sites->mark = mark;
    sites->location = names->number;
    sites->instructions++;
}

/* If it is taken, the block's record is complete. */
void call_sites_exit(const struct call_sites *sites, const IRStmt *exit)
{
    if (exit->Ist.Exit.jk == Ijk_Boring && may_be_tail_call(sites, exit->Ist.Exit.dst))
        report_jump(sites, IRExpr_Const(exit->Ist.Exit.dst), TRANSFER_JUMP)->guard =
            exit->Ist.Exit.guard;
}

void call_sites_end_superblock(const struct call_sites *sites)
{
    IRSB *out = sites->out;
    if (!options_follow_calls() || !sites->mark)
        return;
    if (architecture_ends_with_call(out, sites->mark))
        report_call(sites, out->next);
    else if (out->jumpkind == Ijk_Ret)
        IR_CALL(out, threads_on_return, mkIRExprVec_2(out->next, stack_pointer(sites)));
    else if (out->jumpkind == Ijk_Boring && out->next->tag != Iex_Const)
        report_jump(sites, out->next, is_in_stub(sites) ? TRANSFER_FROM_STUB : TRANSFER_JUMP);
    else if (out->next->tag == Iex_Const && may_be_tail_call(sites, out->next->Iex.Const.con))
        report_jump(sites, out->next, TRANSFER_JUMP);
}
