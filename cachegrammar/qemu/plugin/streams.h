/* The plugin's part of `struct console`, and the signals that end a system. */
#ifndef CACHEGRAMMAR_QEMU_PLUGIN_STREAMS_H
#define CACHEGRAMMAR_QEMU_PLUGIN_STREAMS_H

#include "qemu/plugin/interface.h"

/* QEMU has opened its devices by the time that it loads a plugin. False after a message. */
bool streams_open(void);

/* For the start of each block, if the console has a `getc`. The tag is the block's address. */
run_hook streams_on_block;

/* QEMU has its own handlers only once it runs. */
void streams_watch_signals(void);

#endif
