#include "qemu/plugin/registers.h"

#include "qemu/plugin/sender.h"
#include "system/memory.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_REGISTERS = 32
};

static struct {
    struct qemu_register *handles[MOST_REGISTERS];
    unsigned handle_count;
    /* Where the interface lacks a function, that of QEMU's stub for GDB serves. A QEMU that is
     * built with modules, as Debian's, exports those. */
    int (*read)(struct qemu_processor *processor, struct glib_array *value, int number);
    int (*write)(struct qemu_processor *processor, uint8_t *value, int number);
} registers;

static void *find_stub(const char *target, const char *verb)
{
    char *name =
        format_text("%s_cpu_gdb_%s_register", strstr(target, "riscv") ? "riscv" : target, verb);
    void *function = qemu_get_cpu ? dlsym(RTLD_DEFAULT, name) : NULL;
    free(name);
    return function;
}

bool registers_open(const char *target)
{
    registers.read = find_stub(target, "read");
    registers.write = find_stub(target, "write");
    return g_byte_array_new && (qemu_plugin_read_register || registers.read);
}

/* Each description begins with the handle, and the list with the general registers. */
static void find_handles(void)
{
    struct glib_array *list = qemu_plugin_get_registers();
    registers.handle_count = smaller(list->length, MOST_REGISTERS);
    for (size_t i = 0; i < registers.handle_count; i++)
        memcpy(&registers.handles[i], list->bytes + i * g_array_get_element_size(list),
               sizeof(void *));
    g_array_unref(list);
}

static bool has_handle(unsigned number)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    return g_array_unref && !pthread_once(&once, find_handles) && number < registers.handle_count;
}

/* A program's thread keeps its own, as the search is not safe while others end. */
static struct qemu_processor *state_of(unsigned processor)
{
    static __thread struct qemu_processor *state;
    return state = state && !channel->is_system ? state : qemu_get_cpu((int)processor);
}

bool registers_read(unsigned processor, unsigned number, uint64_t *value)
{
    *value = 0;
    if (!g_byte_array_new)
        return false;
    struct glib_array *bytes = g_byte_array_new();
    if (qemu_plugin_read_register && has_handle(number))
        qemu_plugin_read_register(registers.handles[number], bytes);
    else if (registers.read)
        registers.read(state_of(processor), bytes, (int)number);
    const bool is_read = bytes->length && bytes->length <= sizeof *value;
    if (is_read)
        memcpy(value, bytes->bytes, bytes->length);
    g_byte_array_unref(bytes);
    return is_read;
}

/* A narrower register takes the first bytes. */
bool registers_write(unsigned processor, unsigned number, uint64_t value)
{
    struct glib_array bytes = {(uint8_t *)&value, sizeof value};
    if (qemu_plugin_write_register && has_handle(number))
        qemu_plugin_write_register(registers.handles[number], &bytes);
    else if (registers.write)
        registers.write(state_of(processor), bytes.bytes, (int)number);
    else
        return false;
    return true;
}
