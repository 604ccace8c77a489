/* Which QEMU runs an ELF file, and with which words. What cannot work ends the program, with a
 * message that names the cure. */
#ifndef CACHEGRAMMAR_QEMU_EMULATOR_H
#define CACHEGRAMMAR_QEMU_EMULATOR_H

#include "qemu/channel.h"
#include "setup/arguments.h"
#include "symbols/image.h"

#define MACHINE_USER "user"

struct emulation {
    const struct image *image;
    const char *machine;
    const char *plugin; /* its path */
    int channel;        /* its descriptor */
    struct option_list extra;
    char **program;          /* and its arguments; ended by null */
    struct console *console; /* is set for firmware */
};

/* Ended by null. They last as long as the process. */
const char *const *emulator_command(const struct emulation *emulation);

/* Such as "arm" or "riscv64", as QEMU names it. Null for a processor that --qemu does not take. */
const char *emulator_target(const struct image *image);

/* A machine that would often suit the firmware. */
const char *emulator_example(const struct image *image);

#endif
