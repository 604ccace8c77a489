#include "qemu/semihosting.h"

#include "base/words.h"
#include "text/messages.h"
#include "text/text.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

/* Any of "a|b|c", or null. */
static const struct image_symbol *find(const struct image *image, const char *names)
{
    for (size_t i = 0; i < image->all.list.count; i++) {
        const struct image_symbol *symbol = &image->all.list.at[i];
        if (find_choice(symbol->name, strlen(symbol->name), names) >= 0)
            return symbol;
    }
    return NULL;
}

/* Without the mark of Thumb; or 0. */
static uint64_t address_of(const struct image *image, const char *name)
{
    const struct image_symbol *symbol = find(image, name);
    return symbol ? symbol->address & ~(uint64_t)1 : 0;
}

/* A libc has its semihosting for input even if it only prints, so a function must read too. */
static bool reads_by_semihosting(const struct image *image)
{
    return find(image, "sys_semihost_getc|_map_stdio|initialise_monitor_handles|__add_fdentry") &&
           find(image, "fgetc|getc|getc_unlocked|fread|read|__srefill_r");
}

struct console semihosting_console(const struct image *image)
{
    enum {
        ARM_LR = 14,
        ARM64_LR = 30,
        RISCV_RA = 1,
        RISCV_A0 = 10
    };
    struct console console = {.placeholder = memfd_create("output", 0),
                              .uart_has_input = !reads_by_semihosting(image)};
    if (console.placeholder < 0)
        fail("cannot make the firmware's console: %s", strerror(errno));
    if (console.uart_has_input)
        return console;
    const uint16_t machine = image->header.e_machine;
    const struct image_symbol *read = find(image, "read");
    console.getc = address_of(image, "sys_semihost_getc");
    console.trap = address_of(image, "sys_semihost");
    console.read = address_of(image, "read");
    console.read_bytes = read ? read->bytes : 0;
    console.link_register = machine == EM_RISCV ? RISCV_RA : machine == EM_ARM ? ARM_LR : ARM64_LR;
    console.value_register = machine == EM_RISCV ? RISCV_A0 : 0;
    return console;
}

/* Up to 1.8.2, picolibc puts a name of its own before the command line. It leaves no version in
 * the image; but from 1.8.6 on its linker script has the constructors right after the code, and
 * from 1.8.10 on they are one array. */
static bool invents_its_name(const struct image *image)
{
    const uint64_t code_end = address_of(image, "__text_end");
    const bool has_later_script =
        code_end && address_of(image, "__preinit_array_start") - code_end < sizeof(uint64_t);
    return !has_later_script && !find(image, "__bothinit_array_start");
}

/* A stripped image is known by the name that it would make up. */
static bool has_picolibcs_start_up(const struct image *image)
{
    static const char name[] = "program-name";
    if (image->functions.list.count)
        return find(image, "sys_semihost_get_cmdline");
    size_t size = 0;
    const char *bytes = elf_rawfile(image->elf, &size);
    return bytes && memmem(bytes, size, name, sizeof name);
}

/* It is one text, which start-up code splits at spaces. Only newlib knows quotes. */
char *semihosting_command_line(const struct image *image, char **program)
{
    const bool is_picolibc = has_picolibcs_start_up(image);
    const bool is_newlib = find(image, "initialise_monitor_handles");
    char *line = format_text("%s", is_picolibc && invents_its_name(image) ? "" : *program);
    for (char *at = line; (at = strpbrk(at, " \"'"));)
        *at = '_';
    for (char **word = program + 1; *word; word++) {
        const bool is_whole = **word && !strchr(*word, ' ');
        const char *quote = strchr(*word, '"') ? "'" : "\"";
        const bool needs_quotes = !is_whole || (is_newlib && strchr("\"'", **word));
        const bool is_quoted = needs_quotes && is_newlib && !strstr(*word, quote);
        if (needs_quotes && !is_quoted)
            warning("the argument '%s' will not reach the firmware as one word", *word);
        text_append(&line, "%s%s%s%s", *line ? " " : "", is_quoted ? quote : "", *word,
                    is_quoted ? quote : "");
    }
    return line;
}
