#include "tool/destination.h"

#include "base/numbers.h"
#include "destinations/protected_files.h"
#include "tool/lineage.h"
#include "tool/options.h"
#include "tool/valgrind_api.h"

extern Int VG_(cl_exec_fd); /* open on the program, or on the script that was started */

const char *destination_protected_role(const char *path)
{
    struct protected_files files = {0};
    protected_files_add_open(&files, PROTECT_INPUT, "the program", VG_(cl_exec_fd));
    protected_files_add_open(&files, PROTECT_OUTPUT, "Valgrind's log",
                             VG_(log_output_sink).descriptor);
    for (Word i = 0; i < VG_(sizeXA)(VG_(args_for_client)); i++)
        protected_files_add(&files, PROTECT_ARGUMENT, "an argument of the program",
                            *(char **)VG_(indexXA)(VG_(args_for_client), i));
    const char *role = protected_files_role(&files, path);
    ARRAY_FREE(files.list);
    return role;
}

static void set_pattern(struct destination *destination, const char *pattern)
{
    file_name_cut(&destination->pattern, 0);
    if (*pattern != '/') {
        file_name_add_literal(&destination->pattern, lineage.directory);
        file_name_add(&destination->pattern, "/");
    }
    file_name_add(&destination->pattern, pattern);
}

static void fall_back(struct destination *destination)
{
    set_pattern(destination, destination->example);
    file_name_cut(&destination->path, 0);
    lineage_pass_option(destination->option, destination->pattern.text);
}

static void add_suffix(struct file_name *path, const char *word, uint32_t number)
{
    file_name_add(path, word);
    file_name_add(path, number_text(number).text);
}

static bool is_taken(const char *path)
{
    return lineage.forked ? status_of(path).type != FILE_MISSING
                          : lineage.execs && destination_protected_role(path);
}

static void choose_path(struct destination *destination)
{
    struct file_name *path = &destination->path;
    bool has_pid = file_name_expand(path, destination->pattern.text);
    if (target_kind(path->text) != TARGET_FILE)
        return;
    if (lineage.forked && !has_pid)
        add_suffix(path, ".", host_process_id());
    if (lineage.execs)
        add_suffix(path, ".exec", lineage.execs);
    size_t length = path->length;
    for (uint32_t n = 2; is_taken(path->text); n++) {
        file_name_cut(path, length);
        add_suffix(path, ".", n);
    }
}

static bool can_write(struct destination *destination, struct text *why)
{
    const char *path = destination_path(destination);
    if (!output_open(&destination->held, path)) {
        text_add(why, "cannot write ");
        text_add_printable(why, path);
        text_add(why, ": %s", output_error(&destination->held));
        return false;
    }
    destination->is_holding = target_kind(path) != TARGET_FILE;
    if (!destination->is_holding)
        output_abandon(&destination->held);
    return true;
}

void destination_begin(struct destination *destination, const char *option, const char *value,
                       const char *example)
{
    *destination = (struct destination){.option = option, .example = example};
    struct file_name pattern = {"", 0};
    struct message fault = {""};
    bool is_valid = file_name_add_typed(&pattern, value, &fault);
    struct text why = {0};
    text_add(&why, "%s", fault.text);
    set_pattern(destination, pattern.text);
    if (is_valid && lineage_is_first()) {
        choose_path(destination);
        const char *role = destination_protected_role(destination_path(destination));
        if (role)
            text_add(&why, "that file is %s, and would be lost", role);
        is_valid = !role;
    }
    /* Once the run has begun, it is not to be stopped for our sake. */
    if (!is_valid || (lineage_is_first() && !can_write(destination, &why))) {
        text_add(&why, "; for example %s=%s", option, example);
        (is_valid ? options_fail : options_refuse)(option, value, text_string(&why));
    }
    bool is_stream = target_kind(destination_path(destination)) == TARGET_STREAM;
    lineage_pass_option(option, is_stream ? example : destination->pattern.text);
    text_free(&why);
}

bool destination_open(struct destination *destination, struct output *output)
{
    if (destination->is_holding) {
        destination->is_holding = false;
        *output = destination->held;
        return true;
    }
    if (target_kind(destination_path(destination)) == TARGET_STREAM)
        fall_back(destination);
    if (!destination->path.length)
        choose_path(destination);
    return output_open(output, destination_path(destination));
}

const char *destination_path(const struct destination *destination)
{
    return destination->path.text;
}

void destination_after_fork(struct destination *destination)
{
    if (destination->is_holding)
        output_disown(&destination->held);
    destination->is_holding = false;
    if (target_kind(destination_path(destination)) == TARGET_STREAM)
        fall_back(destination);
    file_name_cut(&destination->path, 0);
}
