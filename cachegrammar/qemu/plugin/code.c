#include "qemu/plugin/code.h"

#include "base/array.h"
#include "base/index.h"
#include "qemu/plugin/sender.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct host_range {
    uintptr_t first, end;
};

static struct {
    pthread_mutex_t lock;
    /* Each block as its flag, its message's length, and that message. */
    ARRAY(uint64_t) words;
    ARRAY(size_t) starts;
    struct index index;

    ARRAY(struct host_range) told; /* mappings, since the last system call */
    bool has_called;
} code = {.lock = PTHREAD_MUTEX_INITIALIZER};

void code_forget_files(void)
{
    __atomic_store_n(&code.has_called, true, __ATOMIC_RELAXED);
}

static void send_object(uint64_t address, uint64_t offset, const char *path)
{
    uint64_t words[2 + PATH_MAX / sizeof(uint64_t) + 1] = {address, offset};
    const size_t length = smaller64(strcspn(path, "\n"), PATH_MAX);
    memcpy(words + 2, path, length);
    sender_send(MESSAGE_OBJECT, 0, words, (uint32_t)(2 + length / sizeof *words + 1));
}

/* The guest's files are mapped into QEMU itself. */
static void announce_file(uint64_t address, uintptr_t host)
{
    if (__atomic_exchange_n(&code.has_called, false, __ATOMIC_RELAXED))
        code.told.count = 0;
    for (size_t i = 0; i < code.told.count; i++)
        if (host >= code.told.at[i].first && host < code.told.at[i].end)
            return;
    FILE *maps = fopen("/proc/self/maps", "re");
    char *line = NULL;
    for (size_t room = 0; maps && getline(&line, &room, maps) > 0;) {
        char *rest;
        struct host_range range = {.first = (uintptr_t)strtoull(line, &rest, 16)};
        range.end = (uintptr_t)strtoull(rest + 1, &rest, 16);
        if (host < range.first || host >= range.end)
            continue;
        *ARRAY_PUSH(code.told) = range;
        if (strchr(rest, '/'))
            send_object(address, strtoull(rest + strlen(" rwxp"), NULL, 16) + (host - range.first),
                        strchr(rest, '/'));
        break;
    }
    if (maps)
        fclose(maps);
    free(line);
}

/* In QEMU 7.2 an instruction also gets the bytes that were looked at after it. */
uint64_t code_describe(const struct qemu_block *block, size_t place, int version)
{
    const struct qemu_instruction *instruction = qemu_plugin_tb_get_insn(block, place);
    size_t size = qemu_plugin_insn_size(instruction);
    if (place + 1 < qemu_plugin_tb_n_insns(block))
        size = smaller64(size, qemu_plugin_insn_vaddr(qemu_plugin_tb_get_insn(block, place + 1)) -
                                   qemu_plugin_insn_vaddr(instruction));
    uint32_t bits = 0;
    const void *bytes = qemu_plugin_insn_data(instruction, &bits, sizeof bits);
    if (version < VERSION_THAT_COPIES_CODE)
        memcpy(&bits, bytes, smaller64(size, sizeof bits));
    return (uint64_t)size << 32 | bits;
}

static uint32_t find_or_add(const uint64_t *words, size_t count)
{
    uint64_t state = 0;
    for (size_t i = 0; i < count; i++)
        state = index_mix(state, words[i]);
    struct index_search search = index_search(&code.index, index_hash(state));
    for (uint32_t id; (id = index_next(&code.index, &search));) {
        const uint64_t *known = &code.words.at[code.starts.at[id - 1]];
        if (known[1] == words[1] && !memcmp(known, words, count * sizeof *words))
            return id;
    }
    *ARRAY_PUSH(code.starts) = code.words.count;
    ARRAY_RESERVE(code.words, code.words.count + count);
    memcpy(&code.words.at[code.words.count], words, count * sizeof *words);
    code.words.count += count;
    index_add(&code.index, search.hash, (uint32_t)code.starts.count);
    sender_send(MESSAGE_CODE, (uint32_t)words[0], words + 2, (uint32_t)words[1]);
    return (uint32_t)code.starts.count;
}

uint32_t code_announce(const struct qemu_block *block, int version, bool counts_alone)
{
    const size_t count = qemu_plugin_tb_n_insns(block);
    const struct qemu_instruction *first = qemu_plugin_tb_get_insn(block, 0);
    uint64_t words[3 + CODE_MAX_INSTRUCTIONS];
    if (count > CODE_MAX_INSTRUCTIONS)
        host_fail("this QEMU makes longer blocks than the plugin can take");
    words[0] = counts_alone;
    words[1] = 1 + count;
    words[2] = qemu_plugin_insn_vaddr(first);
    for (size_t i = 0; i < count; i++)
        words[3 + i] = code_describe(block, i, version);
    pthread_mutex_lock(&code.lock);
    if (!channel->is_system)
        announce_file(words[2], (uintptr_t)qemu_plugin_insn_haddr(first));
    const uint32_t number = find_or_add(words, 3 + count);
    pthread_mutex_unlock(&code.lock);
    return number;
}
