/* The Valgrind tool. An access is found by instrument.c, stored by the code of block.c, handed to
 * the engine by feed.c, and written out by process.c. */
#include "setup/variants.h"
#include "tool/feed.h"
#include "tool/fixed_stack.h"
#include "tool/host.h"
#include "tool/instrument.h"
#include "tool/options.h"
#include "tool/places.h"
#include "tool/process.h"
#include "tool/regions.h"
#include "tool/requests.h"
#include "tool/results.h"
#include "tool/seccomp.h"
#include "tool/surroundings.h"
#include "tool/symbols.h"
#include "tool/threads.h"

enum {
    MEAN_TRANSLATION_BYTES = 330
};

static void begin(void)
{
    options_read(surroundings_available_bytes());
    host_may_advise = seccomp_allows_own_calls();
    options.setup.tuning.has_spreading_cores =
        variants_are_asked(&options.setup.model) &&
        (options.cores == CORES_AS_MANY_AS_HELP ? surroundings_have_room_for_thread(SPREADING_CORES)
                                                : options.cores >= SPREADING_CORES);
    fixed_stack_begin();
    process_begin();
    feed_begin(&(struct engine_request){options.setup, .timed = VG_(clo_stats),
                                        .progress.show = results_show_progress});
    places_begin();
    threads_begin();
}

static IRSB *instrument(VgCallbackClosure *closure, IRSB *in, const VexGuestLayout *layout,
                        const VexGuestExtents *extents, const VexArchInfo *host, IRType guest_word,
                        IRType host_word)
{
    (void)closure, (void)extents, (void)host;
    tl_assert(guest_word == host_word);
    static bool has_begun; /* the first block is translated before its thread runs */
    if (!has_begun)
        symbols_catch_up();
    has_begun = true;
    return regions_want_instrumentation() ? instrument_superblock(in, layout) : in;
}

static void end(Int status)
{
    (void)status; /* always 0 in Valgrind 3.19 */
    process_end();
}

static void before_options(void)
{
    VG_(details_name)("Cachegrammar");
    VG_(details_version)(PACKAGE_VERSION);
    VG_(details_description)("a profiler for many caches at once");
    VG_(details_copyright_author)("Copyright (C) the Cachegrammar authors, " TOOL_LICENCE ".");
    VG_(details_bug_reports_to)("the maintainers of Cachegrammar");
    VG_(details_avg_translation_sizeB)(MEAN_TRANSLATION_BYTES);
    VG_(basic_tool_funcs)(begin, instrument, end);

    /* Cachegrind's setting. It decides which dead loads VEX removes, and so the counts. */
    VG_(clo_vex_control).iropt_register_updates_default = VexRegUpdSpAtMemAccess;
    VG_(clo_px_file_backed) = VexRegUpdSpAtMemAccess;
    /* When it chases branches, VEX makes one block of `a && b`, and b seems to run every time. */
    VG_(clo_vex_control).guest_chase = False;

    options_register();
    process_register();
    requests_register();
}

VG_DETERMINE_INTERFACE_VERSION(before_options)
