#include "tool/feed.h"

#include "tool/fixed_stack.h"
#include "tool/options.h"
#include "tool/record.h"
#include "tool/second_core.h"
#include "tool/valgrind_api.h"

enum {
    CONTEXT_RECORD_WORDS = 2
};

_Alignas(HOST_ALIGNMENT) uint64_t feed_buffer[FEED_WORDS + EVENT_SLACK_WORDS];
uint64_t *feed_cursor = feed_buffer;

static struct {
    struct engine *engine;
    uint64_t *unread; /* the first record that the engine has not seen */
    uint64_t context;
    uint32_t thread;
    bool is_waiting;
} feed;

void feed_begin(const struct engine_request *request)
{
    feed.engine = engine_create(request);
    feed.unread = feed_buffer;
    feed.context = event_context(0, true);
    feed.thread = 1;
    feed.is_waiting = options.fixed_stack && !options.collect_atstart;
}

static void run_until(uint64_t *end)
{
    uint32_t count = (uint32_t)(end - feed.unread);
    if (!count || feed.is_waiting)
        return;
    if (options.fixed_stack)
        fixed_stack_fold(feed.unread, count);
    record_item((struct item){.kind = ITEM_RUN, .words = feed.unread, .count = count});
    if (options.cores != 1)
        second_core_tend(engine_pipeline(feed.engine), options.cores);
    engine_run(feed.engine, feed.unread, count);
    feed.unread = end;
}

void feed_drain(void)
{
    run_until(feed_cursor);
    /* 32-bit code stores only the low half of an address, where a header may have been. */
    if (sizeof(Addr) < sizeof *feed_buffer)
        __builtin_memset(feed_buffer, 0, (size_t)(feed_cursor - feed_buffer) * sizeof *feed_buffer);
    feed_cursor = feed.unread = feed_buffer;
}

static uint64_t *last_record(void)
{
    uint64_t *last = feed.unread;
    for (uint64_t *record = last; record < feed_cursor; record += 1 + (size_t)(*record >> 32))
        last = record;
    return last;
}

/* A monitor command can come at a breakpoint, in the middle of a block. That block's record must
 * stay where it is. */
static void catch_up(void)
{
    if (VG_(in_generated_code))
        run_until(last_record());
    else
        feed_drain();
}

uint32_t feed_add_block(const struct step *steps, uint32_t count)
{
    uint32_t stop = engine_add_block(feed.engine, steps, count);
    record_block(steps, count, stop);
    return stop;
}

static void put_context(uint64_t context)
{
    if (feed_cursor > feed_buffer + FEED_WORDS - CONTEXT_RECORD_WORDS)
        feed_drain();
    *feed_cursor++ = event_header(STOP_CONTEXT, CONTEXT_RECORD_WORDS - 1);
    *feed_cursor++ = context;
    feed.context = context & ~EVENT_BY_CALL;
}

/* While the feed waits it drops its records, but these must not be lost. */
void feed_place(uint32_t variable, uint64_t first, uint64_t last)
{
    const uint64_t record[PLACEMENT_WORDS + EVENT_SLACK_WORDS] = {
        event_header(STOP_CONTEXT, PLACEMENT_WORDS - 1), feed.context, variable, first, last};
    if (feed.is_waiting) {
        feed_item((struct item){ITEM_RUN, .count = PLACEMENT_WORDS, .words = record});
        return;
    }
    if (feed_cursor > feed_buffer + FEED_WORDS - PLACEMENT_WORDS)
        feed_drain();
    __builtin_memcpy(feed_cursor, record, PLACEMENT_WORDS * sizeof *record);
    feed_cursor += PLACEMENT_WORDS;
}

void feed_add_variable(const char *name, enum variable_kind kind)
{
    engine_take(feed.engine,
                &(struct item){ITEM_ADD_VARIABLE, .name = name, .variable_kind = kind});
}

void feed_add_alias(const char *name, enum variable_kind kind)
{
    engine_take(feed.engine, &(struct item){ITEM_ADD_VARIABLE, .name = name, .variable_kind = kind,
                                            .is_alias = true});
}

bool feed_is_waiting(void)
{
    return feed.is_waiting;
}

void feed_stop_waiting(void)
{
    if (!feed.is_waiting)
        return;
    feed_drain();
    feed.is_waiting = false;
    put_context(feed.context);
}

void feed_set_context(uint64_t context)
{
    if (context == feed.context)
        return;
    if (context & 1)
        feed_stop_waiting();
    put_context(context);
}

void feed_item(struct item item)
{
    if (item.kind == ITEM_INVALIDATE && feed.unread < feed_cursor)
        item.stop = (uint32_t)*last_record();
    catch_up();
    record_item(item);
    engine_take(feed.engine, &item);
}

void feed_switch_thread(uint32_t thread)
{
    if (thread != feed.thread)
        feed_item((struct item){ITEM_SWITCH_THREAD, .thread = thread});
    feed.thread = thread;
}

void feed_forget_counts(void)
{
    catch_up();
    engine_take(feed.engine, &(struct item){.kind = ITEM_FORGET_COUNTS});
}

struct engine *feed_settle(void)
{
    catch_up();
    second_core_stop();
    engine_settle(feed.engine);
    return feed.engine;
}
