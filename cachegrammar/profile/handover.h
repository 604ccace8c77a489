/* How the tool gives `cachegrammar run` a copy of the first process's profiles, to print them. The
 * two belong to one build, so this is no format of the product.
 *
 * `run` opens a file without a name, and passes its inode and a path to it in OPTION_HANDOVER. The
 * tool appends, in one write, a header, its texts and the profile. */
#ifndef CACHEGRAMMAR_PROFILE_HANDOVER_H
#define CACHEGRAMMAR_PROFILE_HANDOVER_H

#include "front/bypass.h"

/* Laid out alike in 32-bit and 64-bit code. */
struct handover {
    /* Each text ends with a NUL: where the profile was saved, then the options of the setup. An
     * option that is only a default has HANDOVER_DEFAULT in front. */
    uint64_t text_bytes;
    uint64_t profile_bytes;
    struct bypassed bypassed;
};

#define HANDOVER_DEFAULT "?"

#endif
