/* The one way into the engine. It owns the event buffer, and keeps every other kind of event in
 * order with the records there. */
#ifndef CACHEGRAMMAR_TOOL_FEED_H
#define CACHEGRAMMAR_TOOL_FEED_H

#include "engine/engine.h"
#include "front/item.h"

enum {
    FEED_WORDS = 4096
};

/* Generated code appends records at the cursor. On a 32-bit guest the free words are zero. */
extern uint64_t feed_buffer[FEED_WORDS + EVENT_SLACK_WORDS];
extern uint64_t *feed_cursor;

void feed_begin(const struct engine_request *request);

/* Empties the buffer. Not for use while a block is still filling in its record. */
void feed_drain(void);

uint32_t feed_add_block(const struct step *steps, uint32_t count);

/* These two cost nothing if they change nothing. */
void feed_set_context(uint64_t context);
void feed_switch_thread(uint32_t thread);

/* With a fixed stack and regions, records are dropped until main begins or counting does: what the
 * loader and libc do before that depends on the environment. Call the second between blocks. */
bool feed_is_waiting(void);
void feed_stop_waiting(void);

/* Any other item, for the engine and the recording. */
void feed_item(struct item item);

/* For the engine alone; a recording gets this from record_after_fork. */
void feed_forget_counts(void);

/* Returns the engine, for reading its results. */
struct engine *feed_settle(void);

/* Each new variable of the catalog, in turn. */
void feed_add_variable(const char *name, enum variable_kind kind);
void feed_add_alias(const char *name, enum variable_kind kind);

/* Between blocks: the addresses are now the variable's, or with 0 nobody's. */
void feed_place(uint32_t variable, uint64_t first, uint64_t last);

#endif
