/* The one table of options, for the tool and for every subcommand. Parsing, --help and shell
 * completion all follow from it. */
#ifndef CACHEGRAMMAR_SETUP_OPTIONS_H
#define CACHEGRAMMAR_SETUP_OPTIONS_H

#include "setup/option.h"

#define OPTION_OUT_FILE "--cachegrammar-out-file"
#define OPTION_LINEAGE "--cachegrammar-lineage"
#define OPTION_HANDOVER "--cachegrammar-handover"
#define OPTION_CHANNEL "--cachegrammar-channel"
#define DEFAULT_OUT_FILE "cachegrammar.out.%p"

enum {
    OPTIONS_MAX_CALLERS = 64
};

/* Choices that an enumeration elsewhere follows. */
#define STREAMS "I|D|LL|U|L2"
#define FORMATS "text|csv|json"
#define GROUPINGS "function|line|file|thread|path|program|variable|eviction"
#define OPTIONS_CALLERS_WITH_GRAPH "--call-graph=yes keeps all callers, so leave this out"
#define SORT_KEYS "misses|rate|accesses|writebacks|name|compulsory|capacity|conflict|pseudonyms"
#define METRICS "rate|misses|mpki|writebacks|capacity|conflict|pseudonyms"
#define CONVERSIONS "din|xdin|recording"

/* The option that a word such as "--sets=4", "--sets" or "-o" names, or null. `value` gets what is
 * attached to it, or null. */
const struct option *options_find(enum place place, const char *word, const char **value);

/* The name that a word was probably meant to have, or null. */
const char *options_nearest(enum place place, const char *word);

/* Gives `print` the help of those topics, a line at a time. */
void options_help(enum place place, enum topic first, enum topic last,
                  void (*print)(const char *line));

#endif
