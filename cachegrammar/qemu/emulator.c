#include "qemu/emulator.h"

#include "files/input_file.h"
#include "qemu/semihosting.h"
#include "text/messages.h"
#include "text/text.h"

#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    NOT_FOUND = 127
};

const char *emulator_target(const struct image *image)
{
    if (image->header.e_ident[EI_DATA] != ELFDATA2LSB)
        return NULL;
    if (image->header.e_machine == EM_RISCV)
        return image_is_32_bit(image) ? "riscv32" : "riscv64";
    return image->header.e_machine == EM_ARM       ? "arm"
           : image->header.e_machine == EM_AARCH64 ? "aarch64"
                                                   : NULL;
}

const char *emulator_example(const struct image *image)
{
    return image->arm_profile == 'M' ? "mps2-an500" : "virt";
}

/* What the emulator prints for these options. Release it with free. */
static char *ask(const char *emulator, const char *options, const struct image *image)
{
    char *command = format_text("%s %s 2>&1 </dev/null", emulator, options);
    FILE *stream = popen(command, "r"); /* NOLINT(cert-env33-c): nothing in it is the user's */
    struct input_file answer = {0};
    const bool is_read = stream && input_file_read(&answer, stream, SIZE_MAX - 1);
    const int status = stream ? pclose(stream) : 0;
    free(command);
    if (!is_read || (WIFEXITED(status) && WEXITSTATUS(status) == NOT_FOUND))
        fail("cannot start %s; on Debian, install the package %s", emulator,
             !strstr(emulator, "system")           ? "qemu-user"
             : image->header.e_machine == EM_RISCV ? "qemu-system-misc"
                                                   : "qemu-system-arm");
    return answer.bytes;
}

static void require_plugins(const char *emulator, const struct image *image)
{
    char *help = ask(emulator, "-h", image);
    if (!strstr(help, "-plugin "))
        fail("this %s cannot load plugins; put one first in PATH that was built with "
             "--enable-plugins and without --static, as those of Debian 12 were",
             emulator);
    free(help);
}

/* QEMU's own choice has SVE, and from 8.2 on MOPS, whose accesses it does not report. MOPS cannot
 * be switched off. */
static const char *usual_aarch64(const char *emulator, const struct image *image)
{
    char *answer = ask(emulator, "-version", image);
    const char *version = strstr(answer, "version ");
    const bool lacks_mops = version && strverscmp(version, "version 8.1.50") < 0;
    free(answer);
    return lacks_mops ? "max,sve=off,sme=off" : "cortex-a76";
}

static bool is_cortex_m_board(const char *description)
{
    return strstr(description, "Cortex-M") != NULL;
}

/* Each line after the first is a machine's name and its description. */
static void require_machine(const char *emulator, const struct emulation *emulation)
{
    const struct image *image = emulation->image;
    const size_t length = strcspn(emulation->machine, ",");
    char *list = ask(emulator, "-machine help", image), *suited = format_text("%s", "");
    const char *description = NULL;
    struct guess guess = {0};
    for (char *rest = strchr(list, '\n'), *name; (name = strsep(&rest, "\n"));) {
        char *words = strchr(name, ' ');
        if (!words)
            continue;
        *words++ = '\0';
        guess_offer(&guess, emulation->machine, length, name);
        if (strlen(name) == length && !strncmp(name, emulation->machine, length))
            description = words + strspn(words, " ");
        if (image->arm_profile == 'M' && is_cortex_m_board(words))
            text_append(&suited, "%s%s", *suited ? ", " : "", name);
    }
    const bool is_other_kind = description && image->arm_profile &&
                               (image->arm_profile == 'M' ? !is_cortex_m_board(description) &&
                                                                (strstr(description, "Cortex-") ||
                                                                 strstr(description, "ARM"))
                                                          : is_cortex_m_board(description));
    if (!description || is_other_kind) {
        if (is_other_kind)
            warning("%s is built for a Cortex-%c, but %s is '%s'", image->path, image->arm_profile,
                    emulation->machine, description);
        else
            warning("%s has no machine '%s'", emulator, emulation->machine);
        if (!description && guess.word)
            note("Did you mean --qemu=%s?", guess.word);
        if (*suited)
            note("These have a Cortex-M: %s.", suited);
        note("'%s -machine help' lists them all; for example --qemu=%s", emulator,
             emulator_example(image));
        exit(STATUS_USAGE);
    }
    free(suited);
    free(list);
}

/* QEMU's options take a comma within a value as two. */
static char *escaped(const char *text)
{
    char *result = format_text("%s", "");
    for (; *text; text++)
        text_append(&result, *text == ',' ? ",%c" : "%c", *text);
    return result;
}

static struct option_list command;

static void add(const char *word)
{
    *ARRAY_PUSH(command.values) = word;
}

#define ADD(...)                                                                                   \
    for (const char *const *word_ = (const char *const[]){__VA_ARGS__, NULL}; *word_; word_++)     \
    add(*word_)

/* At a terminal, Ctrl-C ends the run. */
static void add_console(const struct emulation *emulation)
{
    const struct console console = *emulation->console = semihosting_console(emulation->image);
    char *line = semihosting_command_line(emulation->image, emulation->program);
    char *value = escaped(line);
    ADD("-chardev", format_text("file,id=console,path=/proc/self/fd/%d", console.placeholder),
        "-chardev",
        console.uart_has_input
            ? "stdio,id=uart,signal=on"
            : format_text("file,id=uart,path=/proc/self/fd/%d", console.placeholder),
        "-serial", "chardev:uart", "-semihosting-config",
        format_text("enable=on,target=native,chardev=console,arg=%s", value));
    free(value);
    free(line);
}

static void add_system_words(const struct emulation *emulation)
{
    const struct image *image = emulation->image;
    ADD("-machine", emulation->machine, "-display", "none", "-monitor", "none", "-nic", "none",
        "-kernel", *emulation->program);
    add_console(emulation);
    if (image->header.e_machine == EM_RISCV)
        ADD("-bios", "none");
    if (image->header.e_machine == EM_AARCH64 &&
        !strncmp(emulation->machine, "virt", strlen("virt")))
        ADD("-cpu", "cortex-a53");
}

/* Debian's cross compilers keep their libraries in a folder of their own. */
static void add_libraries(const struct image *image)
{
    static const char *const folders[] = {"/usr/arm-linux-gnueabihf", "/usr/arm-linux-gnueabi",
                                          "/usr/aarch64-linux-gnu", "/usr/riscv64-linux-gnu"};
    if (!image->interpreter || getenv("QEMU_LD_PREFIX") || !access(image->interpreter, F_OK))
        return;
    for (size_t i = 0; i < LENGTH_OF(folders); i++) {
        char *loader = format_text("%s%s", folders[i], image->interpreter);
        if (!access(loader, F_OK))
            ADD("-L", folders[i]);
        free(loader);
    }
}

const char *const *emulator_command(const struct emulation *emulation)
{
    const struct image *image = emulation->image;
    const char *target = emulator_target(image), *name = emulation->program[0];
    const bool is_user = !strcmp(emulation->machine, MACHINE_USER);
    if (!target)
        fail_usage(
            "%s is not built for little-endian ARM or RISC-V; for a program of this machine, "
            "leave out --qemu",
            name);
    if (is_user && image->arm_profile == 'M')
        fail_usage("%s is firmware, and needs a machine; for example --qemu=%s", name,
                   emulator_example(image));
    if (!is_user && image->interpreter)
        fail_usage("%s is a Linux program; give --qemu=" MACHINE_USER, name);
    add(format_text("qemu-%s%s", is_user ? "" : "system-", target));
    require_plugins(command.values.at[0], image);
    if (is_user) {
        add_libraries(image);
        if (image->header.e_machine == EM_AARCH64 && !getenv("QEMU_CPU"))
            ADD("-cpu", usual_aarch64(command.values.at[0], image));
    } else {
        require_machine(command.values.at[0], emulation);
        add_system_words(emulation);
    }
    char *plugin = escaped(emulation->plugin);
    add("-plugin");
    add(format_text("file=%s,channel=%d", plugin, emulation->channel));
    free(plugin);
    for (size_t i = 0; i < emulation->extra.values.count; i++)
        add(emulation->extra.values.at[i]);
    if (is_user)
        add("--");
    for (char **word = emulation->program; is_user && *word; word++)
        add(*word);
    add(NULL);
    return command.values.at;
}
