/* The plugin: it writes down each block that begins and each access, and leaves all else to the
 * command, on another core.
 *
 * A fault, or a device that QEMU wants to reach from a block of its own, ends a block early. So
 * each instruction adds one to a counter, which the next block reads and clears. */
#include "base/index.h"
#include "qemu/instructions.h"
#include "qemu/plugin/code.h"
#include "qemu/plugin/registers.h"
#include "qemu/plugin/sender.h"
#include "qemu/plugin/streams.h"

#include <link.h>
#include <stdlib.h>
#include <string.h>

enum {
    TRAIT_MEMOS = 256,
    PAGE_MEMOS = 1 << 12,
    PAGE_BITS = 10,         /* QEMU's smallest */
    ZEROING_SIZE_SHIFT = 4, /* in writes of 16 bytes, as under Valgrind */
    REGISTER_MASK = 31,
    TAG_BITS = 8 /* at the top of an AArch64 address */
};

int qemu_plugin_version = 1;

static struct {
    int version;
    bool is_alone; /* one processor, whose counter translated code can add to */
    struct qemu_counter counter;
    uint64_t *shared_counter; /* where `is_alone` had it */
    uint32_t zeroing_bytes;   /* by `dc zva`; 0 if its address cannot be had */
    /* QEMU's word for a kind of access, above ours. */
    uint64_t traits[TRAIT_MEMOS];
    /* Of pages that are no device's, the number plus one. */
    uint64_t pages[PAGE_MEMOS];
} plugin;

static unsigned processor_of(uint64_t id_or_processor, unsigned processor)
{
    return plugin.version >= VERSION_WITHOUT_IDS ? (unsigned)id_or_processor : processor;
}

ALWAYS_INLINE void put(unsigned processor, uint64_t event)
{
    struct lane_events *lane = &channel->lanes[processor];
    const uint32_t count = lane->count;
    lane->words[count] = event;
    lane->count = count + 1;
    if (UNLIKELY(count + 1 >= LANE_WORDS))
        sender_flush(processor);
}

static void on_block(unsigned processor, void *number)
{
    uint64_t *progress = channel->lanes[processor].progress;
    const uint64_t last = *progress % CODE_MAX_INSTRUCTIONS;
    *progress = 0;
    put(processor, last << 32 | (uintptr_t)number);
}

static void on_instruction(unsigned processor, void *place)
{
    channel->lanes[processor].instruction = (uintptr_t)place;
}

static void put_any_address(unsigned processor, uint64_t address, uint64_t top)
{
    top <<= EVENT_TOP_SHIFT;
    if (event_address(address) == address) {
        put(processor, top | address << (64 - EVENT_TOP_SHIFT) >> (64 - EVENT_TOP_SHIFT));
        return;
    }
    struct lane_events *lane = &channel->lanes[processor];
    lane->words[lane->count++] = top | (uint64_t)ACCESS_WIDE << EVENT_TOP_SHIFT;
    put(processor, address);
}

static __attribute__((noinline)) void put_slowly(unsigned processor, uint32_t traits,
                                                 uint64_t address, uint64_t top)
{
    const uint64_t own = ACCESS_MARK | (qemu_plugin_mem_size_shift(traits) & ACCESS_SIZE_MASK) |
                         (qemu_plugin_mem_is_store(traits) ? ACCESS_STORE : 0);
    __atomic_store_n(&plugin.traits[index_hash(traits) % TRAIT_MEMOS], (uint64_t)traits << 32 | own,
                     __ATOMIC_RELAXED);
    put_any_address(processor, address, top | own);
}

ALWAYS_INLINE void put_access(unsigned processor, uint32_t traits, uint64_t address, uint64_t top)
{
    const uint64_t memo =
        __atomic_load_n(&plugin.traits[index_hash(traits) % TRAIT_MEMOS], __ATOMIC_RELAXED);
    if (UNLIKELY(memo >> 32 != traits || address >> (EVENT_TOP_SHIFT - 1)))
        put_slowly(processor, traits, address, top);
    else
        put(processor, (memo | top) << EVENT_TOP_SHIFT | address);
}

static void on_access_of_program(unsigned processor, uint32_t traits, uint64_t address, void *top)
{
    put_access(processor, traits, address, (uintptr_t)top);
}

/* The instruction may have been translated again on its own, so its place comes from the counter.
 */
ALWAYS_INLINE void put_access_of_system(unsigned processor, uint32_t traits, uint64_t address,
                                        bool is_device)
{
    const uint64_t place = *channel->lanes[processor].progress % CODE_MAX_INSTRUCTIONS;
    put_access(processor, traits, address,
               place << ACCESS_INSTRUCTION_SHIFT | (is_device ? ACCESS_DEVICE : 0));
}

/* Its map has eight regions, of which the third and the last three are for devices. */
static void on_access_of_cortex_m(unsigned processor, uint32_t traits, uint64_t address, void *tag)
{
    enum {
        REGION_SHIFT = 29,
        DEVICE_REGIONS = 0xe4
    };
    (void)tag;
    put_access_of_system(processor, traits, address,
                         DEVICE_REGIONS >> ((uint32_t)address >> REGION_SHIFT) & 1);
}

static __attribute__((noinline)) void ask_of_page(unsigned processor, uint32_t traits,
                                                  uint64_t address)
{
    const struct qemu_place *place = qemu_plugin_get_hwaddr(traits, address);
    const bool is_device = place && qemu_plugin_hwaddr_is_io(place);
    const uint64_t page = address >> PAGE_BITS;
    if (!is_device)
        __atomic_store_n(&plugin.pages[page % PAGE_MEMOS], page + 1, __ATOMIC_RELAXED);
    put_access_of_system(processor, traits, address, is_device);
}

static void on_access_of_system(unsigned processor, uint32_t traits, uint64_t address, void *tag)
{
    (void)tag;
    const uint64_t page = address >> PAGE_BITS;
    if (LIKELY(__atomic_load_n(&plugin.pages[page % PAGE_MEMOS], __ATOMIC_RELAXED) == page + 1))
        put_access_of_system(processor, traits, address, false);
    else
        ask_of_page(processor, traits, address);
}

/* The tag is the instruction's place, as in an event, above its register. */
static void on_zeroing(unsigned processor, void *tag)
{
    const uint64_t top = ((uintptr_t)tag & ~(uintptr_t)REGISTER_MASK) | ACCESS_MARK | ACCESS_STORE |
                         ZEROING_SIZE_SHIFT;
    uint64_t address;
    if (!registers_read(processor, (uintptr_t)tag & REGISTER_MASK, &address))
        return;
    address = (uint64_t)((int64_t)(address << TAG_BITS) >> TAG_BITS);
    for (uint32_t at = 0; at < plugin.zeroing_bytes; at += 1 << ZEROING_SIZE_SHIFT)
        put_any_address(processor, address - address % plugin.zeroing_bytes + at, top);
}

static void *tag_of(uintptr_t number)
{
    return (void *)number; /* NOLINT(performance-no-int-to-ptr): QEMU only hands it back */
}

static void count_instruction(struct qemu_instruction *instruction, size_t place, bool is_alone)
{
    if (!is_alone)
        qemu_plugin_register_vcpu_insn_exec_cb(instruction, on_instruction, WITHOUT_REGISTERS,
                                               tag_of(place));
    else if (plugin.counter.scoreboard)
        qemu_plugin_register_vcpu_insn_exec_inline_per_vcpu(instruction, ADDITION, plugin.counter,
                                                            1);
    else
        qemu_plugin_register_vcpu_insn_exec_inline(instruction, ADDITION, plugin.shared_counter, 1);
}

/* QEMU reports nothing of `dc zva`. Its writes are made up when the next instruction begins, and so
 * not after a fault. At a block's end that must be done before, where the register can be read. */
static bool watch_zeroing(struct qemu_block *block, size_t place)
{
    if (!plugin.zeroing_bytes)
        return false;
    const uint32_t bits = (uint32_t)code_describe(block, place, plugin.version);
    const bool is_last = place + 1 == qemu_plugin_tb_n_insns(block);
    if (!instruction_is_dc_zva(bits) || (is_last && place && !qemu_plugin_read_register))
        return false;
    qemu_plugin_register_vcpu_insn_exec_cb(
        qemu_plugin_tb_get_insn(block, place + !is_last), on_zeroing, READS_REGISTERS,
        tag_of(place << ACCESS_INSTRUCTION_SHIFT | (bits & REGISTER_MASK)));
    return true;
}

static void on_translation(uint64_t id_or_block, struct qemu_block *block)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (channel->is_system)
        pthread_once(&once, streams_watch_signals);
    block = plugin.version >= VERSION_WITHOUT_IDS ? tag_of((uintptr_t)id_or_block) : block;
    const size_t count = qemu_plugin_tb_n_insns(block);
    const bool is_alone = __atomic_load_n(&plugin.is_alone, __ATOMIC_RELAXED);
    access_hook *on_access = !channel->is_system    ? on_access_of_program
                             : channel->is_cortex_m ? on_access_of_cortex_m
                                                    : on_access_of_system;
    if (count)
        qemu_plugin_register_vcpu_tb_exec_cb(
            block, on_block, WITHOUT_REGISTERS,
            tag_of(code_announce(block, plugin.version, is_alone)));
    if (count && channel->console.getc)
        qemu_plugin_register_vcpu_tb_exec_cb(
            block, streams_on_block, WRITES_REGISTERS,
            tag_of((uintptr_t)qemu_plugin_insn_vaddr(qemu_plugin_tb_get_insn(block, 0))));
    for (size_t i = 0; i < count; i++) {
        struct qemu_instruction *instruction = qemu_plugin_tb_get_insn(block, i);
        if (i)
            count_instruction(instruction, i, is_alone);
        if (!watch_zeroing(block, i))
            qemu_plugin_register_vcpu_mem_cb(instruction, on_access, WITHOUT_REGISTERS,
                                             READS_AND_WRITES,
                                             tag_of(i << ACCESS_INSTRUCTION_SHIFT));
    }
}

/* Code that was translated for one thread may still run, and so spoil the counter that it had. */
static void on_start(uint64_t id_or_processor, unsigned processor)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    processor = processor_of(id_or_processor, processor);
    if (processor >= CHANNEL_LANES)
        host_fail("the plugin follows at most 1,024 threads at a time");
    pthread_mutex_lock(&lock);
    struct lane_events *lane = &channel->lanes[processor];
    if (processor && plugin.is_alone) {
        sender_send(MESSAGE_THREADED, 0, NULL, 0);
        __atomic_store_n(&plugin.is_alone, false, __ATOMIC_RELAXED);
        channel->lanes->progress = &channel->lanes->instruction;
    }
    if (plugin.is_alone && plugin.counter.scoreboard)
        plugin.shared_counter = qemu_plugin_scoreboard_find(plugin.counter.scoreboard, 0);
    lane->progress = plugin.is_alone ? plugin.shared_counter : &lane->instruction;
    channel->lane_count = processor < channel->lane_count ? channel->lane_count : processor + 1;
    pthread_mutex_unlock(&lock);
}

/* Before it waits, so that what others do next comes after it. */
static void on_pause(uint64_t id_or_processor, unsigned processor)
{
    sender_flush(processor_of(id_or_processor, processor));
    code_forget_files();
}

static void on_end(uint64_t id_or_processor, unsigned processor)
{
    processor = processor_of(id_or_processor, processor);
    on_block(processor, NULL);
    sender_flush(processor);
    sender_send(MESSAGE_END_THREAD, processor, NULL, 0);
}

static void on_exit_of_qemu(void)
{
    sender_save_counter();
    if (!channel->is_system)
        sender_close();
}

/* As in QEMU's target/arm/cpu64.c. */
static uint32_t zeroing_bytes(bool is_system)
{
    char *given = sender_find_option("cpu");
    const char *name = given ? given : is_system ? "" : getenv("QEMU_CPU") ?: "max";
    const bool is_invented = strstr(name, "max") == name || strstr(name, "any") == name;
    const uint32_t bytes = strstr(name, "a64fx") ? 256 : is_invented && !is_system ? 512 : 64;
    free(given);
    return bytes;
}

int qemu_plugin_install(uint64_t id, const struct qemu_facts *facts, int count, char **words)
{
    if (!sender_open(facts->is_system, count, words) || !streams_open())
        return 1;
    memset(plugin.traits, UINT8_MAX, sizeof plugin.traits);
    plugin.version = facts->version;
    if (registers_open(facts->target) && !strcmp(facts->target, "aarch64"))
        plugin.zeroing_bytes = zeroing_bytes(facts->is_system);
    channel->reports_sve = plugin.version >= VERSION_WITH_SCOREBOARDS;
    plugin.is_alone = !facts->is_system || facts->most_processors == 1;
    plugin.shared_counter = &channel->shared_counter;
    if (plugin.version >= VERSION_WITH_SCOREBOARDS)
        plugin.counter.scoreboard = qemu_plugin_scoreboard_new(sizeof(uint64_t));
    qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation, NULL);
    qemu_plugin_register_vcpu_init_cb(id, on_start, NULL);
    qemu_plugin_register_atexit_cb(id, on_exit_of_qemu, NULL);
    if (facts->is_system) {
        qemu_plugin_register_vcpu_idle_cb(id, on_pause, NULL);
    } else {
        qemu_plugin_register_vcpu_syscall_cb(id, on_pause, NULL);
        qemu_plugin_register_vcpu_exit_cb(id, on_end, NULL);
    }
    return 0;
}

/* The first object is QEMU itself. */
static int is_release_11_0(struct dl_phdr_info *object, size_t size, void *found)
{
    static const char text[] = " version 11.0.";
    (void)size;
    for (const ElfW(Phdr) *segment = object->dlpi_phdr;
         segment < object->dlpi_phdr + object->dlpi_phnum; segment++)
        if (segment->p_type == PT_LOAD && segment->p_flags & PF_R && !(segment->p_flags & PF_W))
            *(bool *)found |= memmem(tag_of(object->dlpi_addr + segment->p_vaddr), segment->p_memsz,
                                     text, sizeof text - 1) != NULL;
    return 1;
}

/* QEMU reads the plugin's version before it tells its own, and refuses one that it does not have.
 * Versions 6 and 7 have the same functions. */
static __attribute__((constructor)) void choose_version(void)
{
    bool is_version_6 = false;
    if (qemu_plugin_set_pc)
        dl_iterate_phdr(is_release_11_0, &is_version_6);
    if (qemu_plugin_scoreboard_new)
        qemu_plugin_version =
            qemu_plugin_set_pc && !is_version_6 ? VERSION_WITHOUT_IDS : VERSION_WITH_SCOREBOARDS;
}
