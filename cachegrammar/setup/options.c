#include "setup/options.h"

#include "setup/model_options.h"
#include "setup/sweep_options.h"

enum {
    LIVE = IN_TOOL | IN_RUN,
    SWEEPING = LIVE | IN_ANALYZE,
    SIMULATING = IN_SIMULATE | IN_PLACE,
    MODELLING = LIVE | SIMULATING,
    READING = IN_ANALYZE | SIMULATING | IN_TABLE | IN_CONVERT,
    SELECTING = IN_REPORT | IN_DIFF,
    HELP_COLUMN = 30
};

#define GEOMETRY "SIZE,WAYS,LINE"

/* A cache of a hierarchy, or else a reference cache. */
static bool set_cache(struct setup *setup, struct argument argument, struct message *why)
{
    return (setup->is_hierarchy ? set_geometry : set_reference)(setup, argument, why);
}

static bool set_call_graph(struct setup *setup, struct argument argument, struct message *why)
{
    const int choice = argument_choice(argument, why);
    setup->has_call_graph = choice == 0;
    return choice >= 0;
}

/* clang-format off */
#define CACHE(of, like) \
    set_cache, .example = (like), .pass = PASS_GEOMETRY, .stream = (of), .is_warned_twice = true
#define OUTPUT(where, what) {"--output", "FILE", (where), .help = (what), .letter = 'o'}

static const struct option table[] = {
    {"--help", NULL, ~IN_TOOL, "show this text", .letter = 'h'},

    /* A live run */
    OUTPUT(IN_RUN, "the profile; %p is the process id\n[" DEFAULT_OUT_FILE "]"),
    {OPTION_OUT_FILE, "FILE", IN_TOOL, .help = "the profile [" DEFAULT_OUT_FILE "]"},
    {OPTION_OUT_FILE, "FILE", IN_RUN, .topic = TOPIC_HIDDEN},
    {"--quiet", NULL, IN_RUN, "print no summary", .letter = 'q'},
    {"--collect-atstart", "yes|no", LIVE, "count from the start\n[yes; no with --toggle-collect]",
     .example = "yes"},
    {"--toggle-collect", "PATTERN", LIVE, "count only inside matching functions (* and ?)",
     .example = "'decode_*'"},
    {"--instr-atstart", "yes|no", LIVE,
     "with no, simulate only from a start request to\na stop request, each time from cold [yes]",
     .example = "no"},
    {"--fixed-stack", "yes|no", LIVE,
     "keep the stack's place, and a region's counts,\nwhatever the environment and arguments [no]",
     .example = "yes"},
    {"--qemu", "MACHINE", IN_RUN, .help = "run firmware on this machine of QEMU, or with\n"
     "user, an ARM or RISC-V Linux program"},
    {"--qemu-arg", "WORD", IN_RUN, .help = "one more word for QEMU; repeatable"},
    {"--max-instructions", "N", IN_RUN, .help = "with --qemu, stop after this many"},
    {OPTION_CHANNEL, "DESCRIPTOR", IN_RUN, .topic = TOPIC_HIDDEN},
    {"--callers", "N", LIVE, "keep N callers apart, up to 64 [0]", .example = "2"},
    {"--call-graph", "yes|no", LIVE, "keep whole call paths, and count calls [no]",
     .set = set_call_graph, .example = "yes"},
    {"--inlined-functions", "yes|no", LIVE, "charge inlined code to the inlined function [no]",
     .example = "yes"},
    {"--variables", "yes|no", LIVE, "charge data accesses to variables too [no]",
     .set = set_variables, .example = "yes"},
    {"--alloc-fn", "PATTERN", LIVE, "name heap blocks by the caller of matching\nfunctions; repeatable",
     .example = "xmalloc"},
    {"--record", "FILE", LIVE, .help = "also save the trace, for analyze and simulate"},
    {"--record-forks", "yes|no", LIVE, "and one for each forked process [yes]", .example = "yes"},
    {"--trace-children", "yes|no", IN_RUN, .help = "follow exec [no]"},
    {"--partial", NULL, LIVE, .help = "save the profile now and then, in case the\nprogram is killed"},
    {"--cores", "N", LIVE, "let a long run use up to N cores\n[as many as help; 1 on ARM and RISC-V]",
     .example = "4"},
    {"--second-core", "yes|no", LIVE, "no is --cores=1, and yes as many as help",
     .example = "yes"},
    {OPTION_LINEAGE, "FORKED,EXECS,DIRECTORY", IN_TOOL, .topic = TOPIC_HIDDEN},
    {OPTION_HANDOVER, "INODE,PATH", IN_TOOL, .topic = TOPIC_HIDDEN},

    /* What is simulated */
    {"--I1", GEOMETRY, SWEEPING | SIMULATING, "the (reference) instruction cache [32768,8,64]",
     TOPIC_CACHES, CACHE(STREAM_I, "32K,8,64")},
    {"--D1", GEOMETRY, SWEEPING | SIMULATING, "the (reference) data cache [32768,8,64]",
     TOPIC_CACHES, CACHE(STREAM_D, "32K,8,64")},
    {"--LL", GEOMETRY, MODELLING,
     "the (reference) last level [8388608,16,64];\none hierarchy also takes none, its default",
     TOPIC_CACHES, CACHE(STREAM_LL, "8M,16,64")},
    {"--LL", GEOMETRY, IN_ANALYZE, "the reference last level [8388608,16,64]",
     TOPIC_CACHES, CACHE(STREAM_LL, "8M,16,64")},
    {"--I1", GEOMETRY, IN_TABLE, "the I cache in front of LL [32768,8,64]",
     TOPIC_CACHES, CACHE(STREAM_I, "32K,8,64")},
    {"--D1", GEOMETRY, IN_TABLE, "the D cache in front of LL [32768,8,64]",
     TOPIC_CACHES, CACHE(STREAM_D, "32K,8,64")},
    {"--threads", "shared|private", SWEEPING | SIMULATING | IN_TABLE,
     "one set of caches, or one a thread [shared]", TOPIC_CACHES, set_threads,
     .example = "private"},

    {"--line-sizes", "N,...", SWEEPING | IN_TABLE, "powers of two, 4 to 65536 [64]",
     TOPIC_SWEEP, set_line_sizes, "16,32,64", .is_warned_twice = true},
    {"--sets", "MIN..MAX", SWEEPING, "set counts of I and D; powers of two [16..16384]",
     TOPIC_SWEEP, set_sets, "16..16384", .is_warned_twice = true},
    {"--ll-sets", "MIN..MAX", SWEEPING, "set counts of LL, behind I1 and D1 [256..16384]",
     TOPIC_SWEEP, set_ll_sets, "256..16384", .is_warned_twice = true},
    {"--max-ways", "N", SWEEPING, "every associativity from 1 to N, up to 64 [16]",
     TOPIC_SWEEP, set_max_ways, .example = "16"},
    {"--causes", NULL, SWEEPING,
     "split misses into compulsory, capacity and\nconflict; keep the fully associative curve",
     TOPIC_SWEEP, .set = set_causes},
    {"--tags", "virtual|physical", SWEEPING,
     "with physical, a page that is mapped twice is\ncached once; counts pseudonyms [virtual]",
     TOPIC_SWEEP, set_tags, .example = "physical"},
    {"--grammar-memory", "SIZE", SWEEPING, "walk the grammars early at this size [64M]",
     TOPIC_SWEEP, set_grammar_memory, .example = "64M"},

    {"--core", "NAME", MODELLING, "start from a preset; other options change it",
     TOPIC_HIERARCHY, set_core, "cortex-m7", PASS_PRESET, .is_warned_twice = true},
    {"--U1", GEOMETRY, MODELLING, "one cache in place of I1 and D1",
     TOPIC_HIERARCHY, CACHE(STREAM_U, "16K,2,8")},
    {"--L2", GEOMETRY, MODELLING, "a level between the first and LL, or none",
     TOPIC_HIERARCHY, CACHE(STREAM_L2, "256K,8,64")},
    {"--sizes", "SIZES", LIVE | IN_SIMULATE, "also the first level at these sizes: SIZE,...\nor MIN..MAX, for the powers of two",
     TOPIC_HIERARCHY, set_sizes, "4K..64K", .is_warned_twice = true},
    {"--ways", "N,...", LIVE | IN_SIMULATE, "and with these ways [its own]",
     TOPIC_HIERARCHY, set_ways, "1,2,4,8", .is_warned_twice = true},
    {"--policy", POLICIES, MODELLING, "replacement; or as L1:fifo,LL:plru [lru]",
     TOPIC_HIERARCHY, set_policy, .example = "L1:fifo"},
    {"--write", "back|through", MODELLING, "when a write goes below; or as D1:through [back]",
     TOPIC_HIERARCHY, set_write, .example = "L1:through"},
    {"--write-allocate", "yes|no", MODELLING, "a write miss fills a line; or as D1:no [yes]",
     TOPIC_HIERARCHY, set_write_allocate, .example = "L1:no"},
    {"--prefetch", PREFETCHES, MODELLING, "what to fetch ahead; or as D1:stride [none]",
     TOPIC_HIERARCHY, set_prefetch, .example = "L1:tagged"},
    {"--sub-block", "BYTES", MODELLING, "fill and write back lines in parts of this\nsize; or as LL:32 [none]",
     TOPIC_HIERARCHY, set_sub_block, .example = "L1:8"},
    {"--inclusion", INCLUSIONS, MODELLING, "of lower levels; or as L2:inclusive [none]",
     TOPIC_HIERARCHY, set_inclusion, .example = "LL:exclusive"},
    {"--seed", "N", MODELLING, "for random replacement [1]",
     TOPIC_HIERARCHY, set_seed, .example = "7"},
    {"--seeds", "N", LIVE | IN_SIMULATE, "also the least, median and greatest misses\nover N seeds, from --seed on",
     TOPIC_HIERARCHY, set_seeds, .example = "10"},
    {"--bypass", "RANGE", MODELLING, "uncached: 0xFIRST..0xLAST, 0xSTART+SIZE,\nname:PATTERN or data",
     TOPIC_HIERARCHY, set_bypass, .example = "0x20000000+128K"},

    {"--strip", "yes|no", SWEEPING | SIMULATING, "drop accesses that change no cache [yes]",
     TOPIC_TUNING, set_strip, .example = "yes"},
    {"--rows", ROWS_PATHS, SWEEPING | SIMULATING, "row operations [auto]",
     TOPIC_TUNING, set_rows, .example = "portable"},
    {"--grammar", CHOICES, SWEEPING, "compress the streams [auto: while it pays]",
     TOPIC_TUNING, set_grammar, .example = "auto"},
    {"--chunk-length", "N", SWEEPING, "mean chunk; a power of two, 1 to 4096 [64]",
     TOPIC_TUNING, set_chunk_length, .example = "64"},
    {"--summaries", CHOICES, SWEEPING, "simulate a rule once [auto: where it pays]",
     TOPIC_TUNING, set_summaries, .example = "auto"},
    {"--spread", CHOICES, SWEEPING | IN_SIMULATE, "share one stream's caches among cores\n[auto: where three or more can be used]",
     TOPIC_TUNING, set_spread, .example = "auto"},

    /* Traces */
    OUTPUT(IN_ANALYZE | IN_SIMULATE, "the profile to write"),
    OUTPUT(IN_CONVERT, "the file to write; - is standard output"),
    {"--to", CONVERSIONS, IN_CONVERT, .help = "the format to write; xdin is extended din"},
    {"--sample", "sets:1/N|loops", IN_ANALYZE, .help = "estimate from one set in N, or from the "
     "first\ntenth or more of each loop; loops:1/N for\nanother share"},
    {"--seed", "N", IN_ANALYZE, .help = "for drawing the sets [1]"},
    {"--quiet", NULL, IN_SIMULATE, "print no result", .letter = 'q'},
    {"--list-cores", NULL, IN_SIMULATE,
     .help = "show the presets of --core, with their\nsources and assumptions"},
    {"--layouts", "N", IN_SIMULATE, .help = "also the least, median and greatest misses\n"
     "over N placements of variables and functions"},
    {"--layout", "ELF", SIMULATING, .help = "put variables where this file has them"},
    {"--dtcm", "SIZE", IN_PLACE, .help = "fast memory for variables and the stack"},
    {"--itcm", "SIZE", IN_PLACE, .help = "fast memory for functions"},
    {"--sram", "SIZE", IN_PLACE, .help = "fast memory for both"},
    {"--format", FORMATS "|ld", IN_PLACE, .help = "how to print the result [text]"},
    {"--stream", "I|D|LL|U", IN_TABLE, .help = "U is I and D in one cache; repeatable [I,D]"},
    {"--max-misses", "N|PERCENT%", IN_TABLE, .help = "for each set count, only the fewest ways "
     "and\nsmallest line within this count, or share\nof the accesses"},
    {"--list-misses", "FILE", IN_SIMULATE, .help = "write a row of CSV for each miss"},
    {"--elf", "FILE", READING, .help = "name code and variables from this file;\n"
     "FILE@OFFSET if it was moved; repeatable"},
    {"--columns", "NAME,...", READING, .help = "the fields of a text trace: op, address,\n"
     "decimal-address, size, pc, writeback, or - for\nany other"},
    {"--skip", "N", READING, .help = "pass over the first N accesses; a count may\nend in k, M or G, which are powers of 1000"},
    {"--warmup", "N", READING, .help = "then simulate N without counting them"},
    {"--count", "N", READING, .help = "then count N, and stop [all the rest]"},
    {"--partial", NULL, READING, .help = "use the good part of a cut or damaged trace"},
    {"--jobs", "N", IN_ANALYZE | SIMULATING | IN_TABLE, "cores to use [all]", .letter = 'j'},

    /* report and diff */
    {"--stream", STREAMS, SELECTING, .help = "only this stream; repeatable [all]"},
    {"--cache", GEOMETRY, SELECTING, .help = "this cache, or 'all'; repeatable"},
    {"--function", "PATTERN", SELECTING, .help = "count only matching functions, as in 'png_*'",
     .is_warned_twice = true},
    {"--file", "PATTERN", SELECTING, .help = "count only matching source files",
     .is_warned_twice = true},
    {"--object", "PATTERN", SELECTING, .help = "count only matching programs and libraries",
     .is_warned_twice = true},
    {"--variable", "PATTERN", SELECTING, .help = "count only accesses to matching variables",
     .is_warned_twice = true},
    {"--thread", "N", SELECTING, .help = "count only this thread; the first is 1",
     .is_warned_twice = true},
    {"--program", "PATTERN", SELECTING, .help = "count only matching programs of a merged profile",
     .is_warned_twice = true},
    {"--inclusive", NULL, SELECTING, .help = "count a function, line or file with all that\nit calls; the profile needs --call-graph=yes"},
    {"--charge-to", "PATTERN", SELECTING | IN_HTML, .help = "charge library code to the nearest caller in a\nmatching file, as in 'src/*'; repeatable"},
    {"--by", GROUPINGS, IN_REPORT, .help = "break the counts down"},
    {"--by", "function|file|program|variable", IN_DIFF, .help = "break the changes down"},
    {"--sort", SORT_KEYS, IN_REPORT, .help = "the order of a breakdown [misses]"},
    {"--top", "N", IN_REPORT,
     .help = "rows of a breakdown; 0 for all\n[20 in text, all in CSV and JSON]"},
    {"--top", "N", IN_DIFF,
     .help = "rows of a breakdown; 0 for all\n[10 in text, all in CSV and JSON]"},
    {"--threshold", "N|PERCENT%", IN_DIFF,
     .help = "fail if a cache's misses or write-backs grow by\nmore; if repeated, by more than each"},
    {"--metric", METRICS, IN_REPORT, .help = "what the size-by-ways tables show [rate]"},
    {"--annotate", "FUNCTION", IN_REPORT, .help = "show the source of matching functions"},
    {"--context", "N", IN_REPORT, .help = "source lines around those that ran [3]"},
    {"--curve", NULL, IN_REPORT,
     .help = "fully associative caches of every size; the\nprofile needs --causes"},

    /* fit */
    {"--stream", STREAMS, IN_FIT, .help = "whose cache to choose [D]"},
    {"--max-misses", "N|PERCENT%", IN_FIT, .help = "a count, or a share of the accesses"},
    {"--max-writebacks", "N|PERCENT%", IN_FIT, .help = "likewise"},
    {"--max-size", "SIZE", IN_FIT, .help = "no larger cache than this"},
    {"--max-ways", "N", IN_FIT, .help = "no more ways than this"},
    {"--power-of-two", NULL, IN_FIT, .help = "only sizes and ways that are powers of two"},
    {"--split", "SIZE", IN_FIT,
     .help = "choose I and D within this total; budgets\nare for both together"},
    {"--miss-cycles", "N", IN_FIT, .help = "rank by stall cycles, at N for each miss"},
    {"--writeback-cycles", "N", IN_FIT, .help = "and N for each write-back [0]"},
    {"--bus-bytes", "N", IN_FIT, .help = "and a cycle for each N bytes of their lines"},
    {"--top", "N", IN_FIT, .help = "choices to list; 0 for all\n[20 in text, all in CSV and JSON]"},

    /* Other files, and printing */
    OUTPUT(IN_MERGE, "the sum; it may replace an input"),
    OUTPUT(IN_EXPORT, "where to write [standard output]"),
    OUTPUT(IN_HTML, "the page to write; - for standard output"),
    {"--to", "cachegrind|callgrind", IN_EXPORT, .help = "the format; callgrind has the calls [cachegrind]"},
    {"--I1", GEOMETRY, IN_EXPORT, "any I cache of the sweep [the reference]",
     .is_warned_twice = true},
    {"--D1", GEOMETRY, IN_EXPORT, "any D cache of the sweep [the reference]",
     .is_warned_twice = true},
    {"--LL", GEOMETRY, IN_EXPORT, "any LL cache of the sweep [the reference]",
     .is_warned_twice = true},
    {"--no-writebacks", NULL, IN_EXPORT, .help = "only Cachegrind's events, as cg_diff needs"},
    {"--source-dir", "DIR", IN_REPORT | IN_HTML,
     .help = "look for source files here first; repeatable"},
    {"--no-source", NULL, IN_HTML, .help = "put no source text in the page"},
    {"--wide", NULL, SELECTING | IN_TABLE, .help = "never shorten names or drop columns"},
    {"--format", FORMATS, SELECTING | IN_FIT | IN_SIMULATE | IN_TABLE,
     .help = "how to print the result [text]"},
};
/* clang-format on */

#define FOR_OPTIONS(option, place)                                                                 \
    for (const struct option *(option) = table; (option) < table + LENGTH_OF(table); (option)++)   \
        if ((option)->places & (place))

const struct option *options_find(enum place place, const char *word, const char **value)
{
    FOR_OPTIONS (option, place) {
        if (option->letter && word[0] == '-' && word[1] == option->letter) {
            *value = word[2] ? word + 2 : NULL;
            return option;
        }
        size_t length = 0;
        while (option->name[length] && option->name[length] == word[length])
            length++;
        if (!option->name[length] && (!word[length] || word[length] == '=')) {
            *value = word[length] ? word + length + 1 : NULL;
            return option;
        }
    }
    return NULL;
}

const char *options_nearest(enum place place, const char *word)
{
    struct guess guess = {0};
    size_t dashes = word[0] == '-' ? 1U + (word[1] == '-') : 0;
    FOR_OPTIONS (option, place) {
        if (option->topic != TOPIC_HIDDEN)
            guess_offer(&guess, word + dashes, length_before(word + dashes, "="), option->name + 2);
    }
    return guess.word ? guess.word - 2 : NULL;
}

static void print_option(const struct option *option, void (*print)(const char *line))
{
    const char letter[] = {' ', '-', option->letter, ' ', '\0'};
    struct message line = {""};
    SAY(&line, option->letter ? letter : "    ", option->name, option->value ? "=" : NULL,
        option->value);
    if (text_length(line.text) >= HELP_COLUMN - 1) {
        print(line.text);
        line.text[0] = '\0';
    }
    for (const char *help = option->help; *help; line.text[0] = '\0') {
        while (text_length(line.text) < HELP_COLUMN)
            SAY(&line, " ");
        size_t length = length_before(help, "\n");
        say_part(&line, help, length);
        print(line.text);
        help += length + (help[length] == '\n');
    }
}

void options_help(enum place place, enum topic first, enum topic last,
                  void (*print)(const char *line))
{
    static const char *const headings[TOPIC_HIDDEN] = {
        [TOPIC_CACHES] = "\n  Caches; sizes may be typed as 32768, 0x8000, 32K, 32KiB or 1.5M:",
        [TOPIC_SWEEP] = "\n  A sweep of LRU caches:",
        [TOPIC_HIERARCHY] = "\n  One hierarchy, in place of a sweep:",
        [TOPIC_TUNING] = "\n  Tuning, which changes no result:",
    };
    for (enum topic topic = first; topic <= last; topic++) {
        const char *heading = headings[topic];
        FOR_OPTIONS (option, place) {
            if (option->topic != topic)
                continue;
            if (heading)
                print(heading);
            heading = NULL;
            print_option(option, print);
        }
    }
}
