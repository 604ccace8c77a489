/* Warns of what makes the profile of a run under QEMU mislead. Call these after the run. */
#ifndef CACHEGRAMMAR_QEMU_WARNINGS_H
#define CACHEGRAMMAR_QEMU_WARNINGS_H

#include "qemu/guest.h"

void warn_of_unreported_accesses(const struct source *guest, const struct catalog *catalog);

/* For firmware that did not end by itself. False if there is nothing to warn of. */
bool warn_of_open_handler(const struct source *guest, const struct catalog *catalog);

#endif
