#include "tool/properties.h"

#include "profile/facts.h"
#include "tool/architecture.h"
#include "tool/counted.h"
#include "tool/fixed_stack.h"
#include "tool/options.h"
#include "tool/text.h"
#include "tool/valgrind_api.h"

static void give_toggles(property_sink *sink, void *context, const char *key, bool only_unmatched)
{
    struct text list = {0};
    for (size_t i = 0; i < options.toggles.values.count; i++)
        if (!only_unmatched || !counted_toggle_has_matched(i))
            text_add(&list, "%s%s", list.bytes.count ? FACTS_SEPARATOR : "",
                     options.toggles.values.at[i]);
    if (options.toggles.values.count)
        sink(context, key, text_string(&list));
    text_free(&list);
}

static const char *yes_or_no(bool is_so)
{
    return is_so ? "yes" : "no";
}

/* Each is given whatever its value, as a profile that lacks one does not tell. */
static void give_options(property_sink *sink, void *context)
{
    sink(context, "collect-atstart", yes_or_no(options.collect_atstart));
    sink(context, "instr-atstart", yes_or_no(options.instr_atstart));
    sink(context, "demangle", yes_or_no(VG_(clo_demangle)));
    sink(context, "vex-guest-chase", yes_or_no(VG_(clo_vex_control).guest_chase));
    if (!options.setup.variables.are_kept)
        return;
    const struct option_list *wrappers = &options.wrappers;
    struct text list = {0};
    text_add(&list, "%s", wrappers->values.count ? "" : "none");
    for (size_t i = 0; i < wrappers->values.count; i++)
        text_add(&list, "%s%s", i ? FACTS_SEPARATOR : "", wrappers->values.at[i]);
    sink(context, "alloc-fn", text_string(&list));
    text_free(&list);
}

void properties_give(property_sink *sink, void *context, const char *ending)
{
    struct text text = {0};
    sink(context, "producer", "tool");
    sink(context, "version", PACKAGE_VERSION);
    text_add(&text, "%d.%d", __VALGRIND_MAJOR__, __VALGRIND_MINOR__);
    sink(context, "valgrind", text_string(&text));
    sink(context, "platform", PLATFORM);

    text_cut(&text, 0);
    text_add(&text, "%s", VG_(args_the_exename));
    for (Word i = 0; i < VG_(sizeXA)(VG_(args_for_client)); i++)
        text_add(&text, " %s", *(char **)VG_(indexXA)(VG_(args_for_client), i));
    sink(context, "command", text_string(&text));
    sink(context, "program", VG_(args_the_exename));

    text_cut(&text, 0);
    text_add(&text, "%d", VG_(getpid)());
    sink(context, "pid", text_string(&text));
    if (VG_(get_startup_wd)())
        sink(context, "directory", VG_(get_startup_wd)());

    text_cut(&text, 0);
    text_add(&text, "%u", options.callers);
    sink(context, "callers", text_string(&text));
    if (options.setup.has_call_graph)
        sink(context, "call-graph", "yes");
    if (options.inlined_functions)
        sink(context, "inlined", "yes");
    give_options(sink, context);

    text_cut(&text, 0);
    text_add(&text, "0x%lx", fixed_stack_start());
    sink(context, "stack", text_string(&text));
    text_free(&text);

    bool counts_all = options.collect_atstart && options.instr_atstart && !counted.not_all;
    sink(context, "counted", counts_all ? COUNTED_ALL : COUNTED_REGIONS);
    give_toggles(sink, context, "toggles", false);
    if (ending) {
        give_toggles(sink, context, "unmatched", true);
        sink(context, "ending", ending);
    }
}
