#include "qemu/guest.h"

#include <string.h>

enum {
    MOST_PENDING = 1024,         /* accesses of one block; more are passed on one by one */
    LINUX_STACK_BYTES = 7 << 20, /* of the 8 MiB that QEMU gives; the environment has the rest */
    PAGE_BYTES = 4096
};

/* One way in which a block has run. */
struct shape {
    const uint16_t *accesses; /* the tops of their events */
    uint32_t code;
    uint32_t stop;
    uint16_t count;
    uint16_t last; /* instruction */
};

struct pending {
    uint64_t address;
    uint16_t top;
};

struct processor {
    uint32_t thread;  /* 0 until it runs */
    uint32_t code;    /* that is running, or 0 */
    uint32_t fetched; /* of its instructions, those that have been passed on */
    ARRAY(struct pending) pending;
    struct task task;
};

struct guest {
    struct source source;
    struct receiver *receiver;
    struct weaver *weaver;
    struct program program;
    struct calls calls;
    bool is_system, follows_calls, has_begun, is_threaded, seeks_stack;
    uint64_t most_instructions, instructions_left, address_mask;
    const struct instruction *unreported[ELUSIVE_KINDS];
    uint32_t thread_count;
    struct processor processors[CHANNEL_LANES];

    ARRAY(struct shape) usual; /* by code: its latest whole shape that takes events as they are */
    ARRAY(struct shape) shapes;
    struct index shape_index;
    struct arena shape_memory;
    struct step steps[CODE_MAX_INSTRUCTIONS + MOST_PENDING];
};

static uint32_t instruction_of(uint16_t top)
{
    return top >> ACCESS_INSTRUCTION_SHIFT & (CODE_MAX_INSTRUCTIONS - 1);
}

/* Our own mark, on an access that was a read and then a write. */
enum {
    ACCESS_MODIFIES = ACCESS_WIDE
};

static struct step data_step(uint16_t top, const struct instruction *instruction)
{
    return (struct step){0, instruction->location, (uint16_t)(1U << (top & ACCESS_SIZE_MASK)),
                         top & ACCESS_MODIFIES ? STEP_MODIFY
                         : top & ACCESS_STORE  ? STEP_WRITE
                                               : STEP_READ,
                         0};
}

static struct step fetch_step(const struct instruction *instruction)
{
    return (struct step){instruction->address, instruction->location, instruction->bytes,
                         STEP_FETCH, 0};
}

static struct shape add_shape(struct guest *guest, const struct processor *processor, uint16_t last)
{
    const struct code *code = &guest->program.codes.at[processor->code];
    const struct pending *access = processor->pending.at;
    const uint16_t count = (uint16_t)processor->pending.count;
    uint16_t *tops = arena_alloc(&guest->shape_memory, (count + 1U) * sizeof *tops);
    uint32_t steps = 0;
    for (uint32_t i = 0, taken = 0; i <= last; i++) {
        guest->steps[steps++] = fetch_step(&code->instructions[i]);
        for (; taken < count && (i == last || instruction_of(access[taken].top) <= i); taken++)
            guest->steps[steps++] =
                data_step(tops[taken] = access[taken].top, &code->instructions[i]);
    }
    guest->steps[steps - 1].flags = STEP_STOP;
    return *ARRAY_PUSH(guest->shapes) =
               (struct shape){tops, processor->code,
                              weaver_block(guest->weaver, guest->steps, steps), count, last};
}

static struct shape find_shape(struct guest *guest, const struct processor *processor,
                               uint16_t last)
{
    const struct pending *access = processor->pending.at;
    const size_t count = processor->pending.count;
    uint64_t state = index_mix(last, (uint64_t)processor->code << 32);
    for (size_t i = 0; i < count; i++)
        state = index_mix(state, access[i].top);
    struct index_search search = index_search(&guest->shape_index, index_hash(state));
    for (uint32_t id; (id = index_next(&guest->shape_index, &search));) {
        const struct shape shape = guest->shapes.at[id - 1];
        bool is_same = shape.code == processor->code && shape.last == last && shape.count == count;
        for (size_t i = 0; is_same && i < count; i++)
            is_same = shape.accesses[i] == access[i].top;
        if (is_same)
            return shape;
    }
    index_add(&guest->shape_index, search.hash, (uint32_t)guest->shapes.count + 1);
    return add_shape(guest, processor, last);
}

/* The instructions up to that one, and their accesses, each as a block of its own. */
static void pass_one_by_one(struct guest *guest, struct processor *processor, uint32_t last)
{
    const struct code *code = &guest->program.codes.at[processor->code];
    for (size_t taken = 0;; taken++) {
        const bool is_end = taken == processor->pending.count;
        const uint32_t due = is_end ? last : instruction_of(processor->pending.at[taken].top);
        for (; processor->fetched <= smaller(due, last); processor->fetched++)
            weaver_step(guest->weaver, fetch_step(&code->instructions[processor->fetched]), 0);
        if (is_end || due > last)
            break;
        const struct pending access = processor->pending.at[taken];
        weaver_step(guest->weaver, data_step(access.top, &code->instructions[due]), access.address);
    }
    processor->pending.count = 0;
}

/* Within the last instruction that may run, if the limit comes before the block's end. */
static uint32_t within_limit(const struct guest *guest, uint32_t last)
{
    return (uint32_t)smaller64(last, guest->instructions_left - 1);
}

/* Returns whether the block needs no further look if it runs so again. */
static bool note_unreported(struct guest *guest, const struct processor *processor, uint32_t last)
{
    const struct code *code = &guest->program.codes.at[processor->code];
    bool is_settled = true;
    for (uint32_t i = processor->fetched, taken = 0; code->has_elusive && i <= last; i++) {
        const uint32_t first = taken;
        while (taken < processor->pending.count &&
               instruction_of(processor->pending.at[taken].top) <= i)
            taken++;
        const enum elusive_kind kind =
            instruction_elusive_kind(code->set, code->instructions[i].bits);
        if (!kind || taken > first || guest->unreported[kind] ||
            (kind == ELUSIVE_SVE && guest->receiver->channel->reports_sve))
            continue;
        if (guest->weaver->context & 1)
            guest->unreported[kind] = &code->instructions[i];
        is_settled = false;
    }
    return is_settled;
}

static void pass_block(struct guest *guest, struct processor *processor, uint32_t last)
{
    bool is_plain = note_unreported(guest, processor, within_limit(guest, last));
    if (processor->fetched || within_limit(guest, last) < last) {
        pass_one_by_one(guest, processor, last = within_limit(guest, last));
    } else {
        const struct shape shape = find_shape(guest, processor, (uint16_t)last);
        uint64_t *words = weaver_record(guest->weaver, shape.stop, shape.count);
        for (uint32_t i = 0; i < shape.count; i++) {
            words[i] = processor->pending.at[i].address;
            is_plain &= !(shape.accesses[i] & ACCESS_MODIFIES);
        }
        if (is_plain && last + 1 == guest->program.codes.at[processor->code].count)
            guest->usual.at[processor->code] = shape;
    }
    guest->instructions_left -= last + 1;
}

ALWAYS_INLINE bool is_plain_exit(const struct guest *guest, struct departure from, struct exit exit,
                                 const struct arrival *to)
{
    return exit.kind == EXIT_BRANCH && (to->address == exit.next || to->address == exit.target) &&
           !to->is_toggled && !calls_may_change_function(&guest->calls, from, to);
}

static void follow(struct guest *guest, struct processor *processor, const struct code *from,
                   uint32_t last, const struct code *to)
{
    struct exit exit = {EXIT_JUMP, 0, 0};
    if (from && last + 1 == from->count) {
        exit = from->exit;
    } else if (from) { /* it goes on after that instruction, or tries it again */
        const struct instruction *stopped = &from->instructions[last];
        exit = (struct exit){EXIT_BRANCH, stopped->address + stopped->bytes, stopped->address};
    }
    const struct departure departure = from ? from->departure : (struct departure){0};
    if (is_plain_exit(guest, departure, exit, &to->arrival))
        return;
    guest->calls.now = guest->most_instructions - guest->instructions_left;
    calls_follow(&guest->calls, &processor->task, departure, exit, &to->arrival);
    weaver_context(guest->weaver, calls_take_context(&guest->calls, &processor->task));
}

static void take_block_event(struct guest *guest, struct processor *processor, uint64_t event)
{
    const struct code *codes = guest->program.codes.at;
    const struct code *from = processor->code ? &codes[processor->code] : NULL;
    uint32_t last = 0, next = (uint32_t)event;
    if (from) {
        last = from->counts_alone && guest->is_threaded ? UINT32_MAX : (uint32_t)(event >> 32);
        last = smaller(last, from->count - 1);
        pass_block(guest, processor, last);
    }
    next = next < guest->program.codes.count ? next : 0;
    guest->has_begun |= next && (codes[next].is_in_image || !guest->is_system);
    processor->code = guest->has_begun ? next : 0;
    processor->fetched = 0;
    processor->pending.count = 0;
    if (processor->code && guest->follows_calls)
        follow(guest, processor, from, last, &codes[next]);
}

static void place_stack(struct guest *guest, uint64_t address)
{
    struct catalog *catalog = guest->weaver->atlas.catalog;
    const uint64_t last = address | (PAGE_BYTES - 1);
    const struct variable stack = {catalog_add_name(catalog, "stack"), .ordinal = 1,
                                   .kind = VARIABLE_STACK};
    guest->seeks_stack = false;
    if (!atlas_image(&guest->weaver->atlas, address) && last > LINUX_STACK_BYTES)
        weaver_place(guest->weaver, weaver_variable(guest->weaver, stack),
                     (struct address_range){last - LINUX_STACK_BYTES, last});
}

/* Where a protected region is smaller than a page, QEMU 7.2 calls its memory a device. */
static bool is_device(const struct guest *guest, struct pending access)
{
    return access.top & ACCESS_DEVICE &&
           (guest->calls.is_cortex_m || !atlas_image(&guest->weaver->atlas, access.address));
}

static void take_access(struct guest *guest, struct processor *processor, struct pending access)
{
    const struct code *code = &guest->program.codes.at[processor->code];
    const uint32_t place = instruction_of(access.top);
    if (!processor->code || place >= code->count || place > within_limit(guest, place))
        return;
    if (is_device(guest, access)) {
        guest->source.device_count += guest->weaver->context & 1;
        return;
    }
    const uint32_t bits = code->instructions[place].bits;
    if (guest->seeks_stack && instruction_uses_stack(code->set, bits))
        place_stack(guest, access.address);
    access.top &= (uint16_t) ~(ACCESS_WIDE | ACCESS_DEVICE);
    struct pending *before =
        processor->pending.count ? &processor->pending.at[processor->pending.count - 1] : NULL;
    if (before && before->address == access.address && before->top + ACCESS_STORE == access.top &&
        access.top & ACCESS_STORE) {
        before->top = instruction_is_store_exclusive(code->set, bits)
                          ? access.top
                          : before->top | ACCESS_MODIFIES;
        return;
    }
    if (processor->pending.count == MOST_PENDING)
        pass_one_by_one(guest, processor, place);
    *ARRAY_PUSH(processor->pending) = access;
}

/* Takes blocks for as long as each runs as it did the last time. If calls are followed, it stops
 * after one, and `from` gets its block. A record is as long as the events that it is made of. */
ALWAYS_INLINE const uint64_t *take_usual(struct guest *guest, struct processor *processor,
                                         const uint64_t *at, const uint64_t *end,
                                         const struct code **from)
{
    const struct shape *usual = guest->usual.at;
    const uint64_t mask = guest->address_mask;
    const size_t code_count = guest->program.codes.count;
    uint64_t *const first = weaver_room(guest->weaver, (size_t)(end - at)), *record = first;
    uint64_t left = guest->instructions_left;
    uint32_t code = processor->code, last_stop = 0;
    for (;;) {
        const struct shape shape = usual[code];
        if (shape.count >= end - at || !shape.stop || shape.last >= left)
            break;
        const uint32_t next = (uint32_t)at[shape.count];
        uint64_t difference = at[shape.count] >> 32 ^ shape.last;
        for (uint32_t i = 0; i < shape.count; i++) {
            difference |= at[i] >> EVENT_TOP_SHIFT ^ shape.accesses[i];
            record[1 + i] = event_address(at[i]) & mask;
        }
        if (difference || next - 1 >= code_count - 1)
            break;
        *record = event_header(last_stop = shape.stop, shape.count);
        record += shape.count + 1;
        at += shape.count + 1;
        left -= shape.last + 1U;
        const struct code *codes = guest->program.codes.at, *ended = &codes[code];
        code = next;
        if (from && !is_plain_exit(guest, ended->departure, ended->exit, &codes[next].arrival)) {
            *from = ended;
            break;
        }
    }
    weaver_keep(guest->weaver, (size_t)(record - first), last_stop);
    guest->instructions_left = left;
    processor->code = code;
    return at;
}

static const uint64_t *take_usual_and_calls(struct guest *guest, struct processor *processor,
                                            const uint64_t *at, const uint64_t *end)
{
    for (;;) {
        const struct code *from = NULL;
        at = take_usual(guest, processor, at, end, &from);
        if (!from)
            return at;
        follow(guest, processor, from, from->count - 1, &guest->program.codes.at[processor->code]);
    }
}

static void take_events(struct guest *guest, struct processor *processor, const uint64_t *at,
                        uint32_t count)
{
    const uint64_t *end = at + count;
    if (!processor->thread && count == 1 && !(uint32_t)*at)
        return;
    processor->thread = processor->thread ? processor->thread : ++guest->thread_count;
    weaver_switch_thread(guest->weaver, processor->thread);
    weaver_context(guest->weaver, calls_take_context(&guest->calls, &processor->task));
    while (at < end && guest->instructions_left) {
        const uint64_t event = *at++;
        const uint16_t top = (uint16_t)(event >> EVENT_TOP_SHIFT);
        if (top) {
            const uint64_t address = top & ACCESS_WIDE && at < end ? *at++ : event_address(event);
            take_access(guest, processor, (struct pending){address & guest->address_mask, top});
            continue;
        }
        take_block_event(guest, processor, event);
        if (processor->code && !guest->seeks_stack)
            at = guest->follows_calls ? take_usual_and_calls(guest, processor, at, end)
                                      : take_usual(guest, processor, at, end, NULL);
    }
}

static void end_thread(struct guest *guest, struct processor *processor)
{
    if (processor->thread)
        weaver_item(guest->weaver, (struct item){ITEM_END_THREAD, .thread = processor->thread});
    ARRAY_FREE(processor->pending);
    ARRAY_FREE(processor->task.frames);
    *processor = (struct processor){0};
}

static void note_word_size(struct guest *guest)
{
    const struct image *main = guest->program.main;
    guest->address_mask = main && image_is_32_bit(main) ? UINT32_MAX : UINT64_MAX;
}

/* A run that a limit ends may have sat in a handler. On a Cortex-M that costs nothing until a
 * fault, as a block is announced before the events that led to it. */
static void watch_handlers(struct guest *guest)
{
    const struct program *program = &guest->program;
    const struct code *code = &program->codes.at[program->codes.count - 1];
    guest->follows_calls |= guest->is_system && guest->most_instructions != UINT64_MAX &&
                            (!program->fault_handlers.count ||
                             program_is_fault_handler(program, code->arrival.address));
}

static bool fill(void *context)
{
    struct guest *guest = context;
    while (!weaver_is_full(guest->weaver)) {
        struct message_header header;
        const uint64_t *words =
            guest->instructions_left ? receiver_next(guest->receiver, &header) : NULL;
        if (!words)
            return false;
        if (header.kind == MESSAGE_EVENTS && header.words <= WEAVER_RUN_WORDS) {
            take_events(guest, &guest->processors[header.lane], words, header.words);
        } else if (header.kind == MESSAGE_CODE) {
            program_add_code(&guest->program, words, header.words, header.lane);
            ARRAY_RESERVE(guest->usual, guest->program.codes.count);
            watch_handlers(guest);
        } else if (header.kind == MESSAGE_OBJECT) {
            program_add_object(&guest->program, words, header.words);
            note_word_size(guest);
        } else if (header.kind == MESSAGE_END_THREAD) {
            end_thread(guest, &guest->processors[header.lane]);
        }
        guest->is_threaded |= header.kind == MESSAGE_THREADED;
    }
    return true;
}

static bool next(struct source *source, struct item *item)
{
    return weaver_pull(((struct guest *)source)->weaver, item, fill, source);
}

static void destroy(struct source *source)
{
    struct guest *guest = (struct guest *)source;
    for (size_t i = 0; i < CHANNEL_LANES; i++)
        end_thread(guest, &guest->processors[i]);
    weaver_destroy(guest->weaver);
    program_free(&guest->program);
    calls_free(&guest->calls);
    ARRAY_FREE(guest->usual);
    ARRAY_FREE(guest->shapes);
    index_free(&guest->shape_index);
    arena_free(&guest->shape_memory);
    host_free(guest, sizeof *guest);
}

struct source *guest_create(const struct guest_request *request)
{
    struct guest *guest = host_alloc(sizeof *guest);
    guest->source = (struct source){.next = next, .destroy = destroy};
    guest->receiver = request->receiver;
    guest->weaver = weaver_create(request->catalog);
    guest->program = (struct program){guest->weaver, request->image, request->toggles,
                                      .has_variables = request->has_variables};
    guest->calls.paths = (struct paths){request->catalog, .most_callers = request->callers};
    guest->calls.graph.catalog = request->has_call_graph ? request->catalog : NULL;
    guest->calls.handler_mark = request->is_system ? "(interrupt)" : "(signal)";
    guest->calls.collects_at_start = request->collects_at_start;
    guest->calls.is_cortex_m = request->is_system && request->image->arm_profile == 'M';
    guest->follows_calls =
        request->callers || request->has_call_graph || request->toggles.values.count;
    guest->is_system = request->is_system;
    guest->seeks_stack = !request->is_system && request->has_variables;
    guest->most_instructions = request->most_instructions ? request->most_instructions : UINT64_MAX;
    guest->instructions_left = guest->most_instructions;
    note_word_size(guest);
    if (request->is_system)
        weaver_add_image(guest->weaver, (struct loaded_image){request->image, 0},
                         request->has_variables);
    if (guest->calls.is_cortex_m)
        program_find_handlers(&guest->program, &guest->calls);
    return &guest->source;
}

struct guest_facts guest_facts(const struct source *guest)
{
    const struct guest *self = (const struct guest *)guest;
    return (struct guest_facts){self->has_begun, !self->instructions_left, self->calls.has_switched,
                                self->program.has_matched.at, self->unreported};
}

bool guest_open_handler(const struct source *guest, struct open_handler *handler)
{
    const struct guest *self = (const struct guest *)guest;
    const struct call_frame *chosen = NULL;
    bool is_for_faults = false;
    for (size_t i = 0; i < CHANNEL_LANES; i++) {
        const struct task *task = &self->processors[i].task;
        for (size_t depth = 0; depth < task->frames.count && !is_for_faults; depth++) {
            const struct call_frame *frame = &task->frames.at[depth];
            is_for_faults =
                frame->is_interrupt && program_is_fault_handler(&self->program, frame->entry);
            chosen = is_for_faults || (frame->is_interrupt && !chosen) ? frame : chosen;
        }
    }
    if (chosen)
        *handler = (struct open_handler){
            atlas_locate(&self->weaver->atlas, chosen->entry), chosen->caller.location,
            self->most_instructions - self->instructions_left - chosen->since, is_for_faults};
    return chosen;
}
