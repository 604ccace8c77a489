/* What the firmware's libc expects of semihosting, as far as its symbols tell. */
#ifndef CACHEGRAMMAR_QEMU_SEMIHOSTING_H
#define CACHEGRAMMAR_QEMU_SEMIHOSTING_H

#include "qemu/channel.h"
#include "symbols/image.h"

/* A failure ends the program. */
struct console semihosting_console(const struct image *image);

/* `program` is the file's name and its arguments, ended by null. Release the result with free. */
char *semihosting_command_line(const struct image *image, char **program);

#endif
