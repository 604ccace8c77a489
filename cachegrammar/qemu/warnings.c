#include "qemu/warnings.h"

#include "text/messages.h"
#include "text/text.h"
#include "text/units.h"

#include <inttypes.h>
#include <stdlib.h>

/* Such as "main (app.c:12)". Release it with free. */
static char *describe(const struct catalog *catalog, uint32_t number)
{
    const struct location location = catalog_location(catalog, number);
    char *text = format_text("%s", location.function ? catalog_name(catalog, location.function)
                                                     : "code without a name");
    if (location.file)
        text_append(&text, " (%s:%" PRIu32 ")",
                    text_base_name(catalog_name(catalog, location.file)), location.line);
    return text;
}

void warn_of_unreported_accesses(const struct source *guest, const struct catalog *catalog)
{
    static const struct {
        const char *name, *cure;
    } kinds[ELUSIVE_KINDS] = {
        [ELUSIVE_ZEROING] = {"instructions that zero a cache block", "A newer QEMU may help."},
        [ELUSIVE_SVE] = {"SVE", "Use QEMU 9.0 or later, or a processor and a build without SVE."},
        [ELUSIVE_MOPS] = {"MOPS", "Use a processor and a build without MOPS."}};
    const struct instruction *const *unreported = guest_facts(guest).unreported;
    for (size_t kind = 0; kind < ELUSIVE_KINDS; kind++) {
        if (!unreported[kind])
            continue;
        char *place = describe(catalog, unreported[kind]->location);
        warning("the counts are too low: this QEMU does not report the accesses of %s, as in %s",
                kinds[kind].name, place);
        note("%s", kinds[kind].cure);
        free(place);
    }
}

bool warn_of_open_handler(const struct source *guest, const struct catalog *catalog)
{
    enum {
        LONG_HANDLER = 10000 /* instructions; a limit may well fall into a shorter one */
    };
    struct open_handler handler;
    if (!guest_open_handler(guest, &handler) ||
        (!handler.is_for_faults && handler.instructions < LONG_HANDLER))
        return false;
    char *name = describe(catalog, handler.location),
         *from = describe(catalog, handler.interrupted);
    warning("the firmware %s in %s, and spent its last %s instructions in the handler, %s",
            handler.is_for_faults ? "faulted" : "faulted or was interrupted", from,
            units_count(handler.instructions).text, name);
    free(from);
    free(name);
    return true;
}
