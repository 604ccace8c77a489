#include "destinations/protected_files.h"

#include "destinations/target.h"
#include "profile/format.h"
#include "recording/format.h"

/* What stands around a file's name in a word, as in --input=FILE, @FILE, "sort <FILE", or QEMU's
 * file=FILE,if=none. */
#define SEPARATORS "=,:@<>;|&() \t\n" QUOTES
#define QUOTES "'\""

enum {
    HEAD_BYTES = 32
};

void protected_files_add(struct protected_files *files, enum protection protection,
                         const char *role, const char *name)
{
    *ARRAY_PUSH(files->list) = (struct protected_file){protection, role, name, -1};
}

void protected_files_add_open(struct protected_files *files, enum protection protection,
                              const char *role, int descriptor)
{
    *ARRAY_PUSH(files->list) = (struct protected_file){protection, role, NULL, descriptor};
}

/* Two commas are one, as they are to QEMU. */
static bool names_before(const char *text, const char *ends, struct file_status file)
{
    struct file_name name = {"", 0};
    for (; *text && name.length < FILE_NAME_BYTES; text++) {
        if (text[0] == ',' && text[1] == ',')
            text++;
        else if (is_among(*text, ends))
            break;
        file_name_add_part(&name, text, 1);
    }
    return same_file(status_of(name.text), file);
}

/* A name may itself hold separators, so several ends are tried. It may also follow a letter, as in
 * -iFILE. */
static bool word_names(const char *word, struct file_status file)
{
    for (const char *at = word; *at; at++) {
        if (at != word && !is_among(at[-1], SEPARATORS) && (at != word + 2 || *word != '-'))
            continue;
        const bool is_quoted = at != word && is_among(at[-1], QUOTES);
        if (same_file(status_of(at), file) || names_before(at, is_quoted ? QUOTES : ",", file) ||
            names_before(at, SEPARATORS, file))
            return true;
    }
    return false;
}

static const char *role_among(const struct protected_file *files, size_t count,
                              enum protection protection, struct file_status file)
{
    for (size_t i = 0; i < count; i++)
        if (files[i].protection == protection &&
            (protection == PROTECT_ARGUMENT
                 ? word_names(files[i].name, file)
                 : same_file(host_file_status(files[i].name, files[i].descriptor), file)))
            return files[i].role;
    return NULL;
}

static const char *listed_role(const struct protected_files *files, enum protection protection,
                               struct file_status file)
{
    return role_among(files->list.at, files->list.count, protection, file);
}

static const char *stream_role(enum protection protection, struct file_status file)
{
    static const struct protected_file streams[] = {{PROTECT_INPUT, "standard input", NULL, 0},
                                                    {PROTECT_OUTPUT, "standard output", NULL, 1},
                                                    {PROTECT_OUTPUT, "standard error", NULL, 2}};
    return role_among(streams, LENGTH_OF(streams), protection, file);
}

static bool is_named_as_source(const char *path)
{
    const char *ending = "";
    for (const char *at = path; *at; at++)
        ending = *at == '.' ? at + 1 : ending;
    return find_choice(ending, text_length(ending), "c|h|cc|cpp|cxx|hh|hpp|hxx|s|rs|go|ld") >= 0;
}

/* Going by the first bytes also finds interpreters, libraries and programs that are run later. */
static const char *role_by_content(const struct protected_files *files, const char *output,
                                   struct file_status file)
{
    char head[HEAD_BYTES] = "";
    host_file_part(output, 0, head, sizeof head);
    if (text_begins_with(head, "\177ELF"))
        return "a program or library";
    if (text_begins_with(head, "#!"))
        return "a script";
    const bool is_ours =
        text_begins_with(head, PROFILE_MAGIC) || text_begins_with(head, RECORDING_MAGIC);
    if (is_ours)
        return NULL;
    const char *role = listed_role(files, PROTECT_ARGUMENT, file);
    return !role && *head && is_named_as_source(output) ? "a source file" : role;
}

const char *protected_files_role(const struct protected_files *files, const char *output)
{
    const struct file_status file = host_file_status(output, 1);
    if (file.type != FILE_REGULAR)
        return NULL;
    const bool replaces = output && target_kind(output) == TARGET_FILE;
    const char *addend = listed_role(files, PROTECT_ADDEND, file);
    if (addend)
        return replaces ? NULL : addend;
    const char *role = listed_role(files, PROTECT_INPUT, file);
    if (role || !output)
        return role;
    role = stream_role(PROTECT_INPUT, file);
    if (!role && replaces)
        role = stream_role(PROTECT_OUTPUT, file) ?: listed_role(files, PROTECT_OUTPUT, file);
    return role ?: role_by_content(files, output, file);
}
