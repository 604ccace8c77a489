/* The plugin's end of the channel. Any thread may send. */
#ifndef CACHEGRAMMAR_QEMU_PLUGIN_SENDER_H
#define CACHEGRAMMAR_QEMU_PLUGIN_SENDER_H

#include "qemu/channel.h"

extern struct channel *channel;

/* Takes the plugin's arguments. Unless `cachegrammar run` has started QEMU, it starts the command,
 * and makes QEMU wait for that at its exit. False after a message. */
bool sender_open(bool is_system, int count, char **words);

/* What follows the last such option of QEMU's, or null. Release it with free. */
char *sender_find_option(const char *name);

/* Waits for room. Once the command is gone, and in a forked process, messages are dropped. */
void sender_send(enum message_kind kind, uint32_t lane, const uint64_t *words, uint32_t count);

/* Empties the lane into the ring. */
void sender_flush(uint32_t lane);

/* Where QEMU keeps the counter, copies it into the channel. */
void sender_save_counter(void);

/* For an exit that does not go through libc. */
void sender_close(void);

#endif
