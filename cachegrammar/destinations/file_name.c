#include "destinations/file_name.h"

#include "base/numbers.h"
#include "destinations/host.h"

void file_name_add(struct file_name *name, const char *text)
{
    file_name_add_part(name, text, text_length(text));
}

void file_name_add_part(struct file_name *name, const char *text, size_t length)
{
    while (length-- && name->length < FILE_NAME_BYTES)
        name->text[name->length++] = *text++;
    name->text[name->length] = '\0';
}

void file_name_cut(struct file_name *name, size_t length)
{
    name->text[name->length = length] = '\0';
}

size_t file_name_directory_length(const struct file_name *name)
{
    size_t length = name->length;
    while (length && name->text[length - 1] != '/')
        length--;
    return length;
}

void file_name_add_literal(struct file_name *pattern, const char *text)
{
    for (; *text; text++)
        file_name_add_part(pattern, *text == '%' ? "%%" : text, *text == '%' ? 2 : 1);
}

bool file_name_add_typed(struct file_name *pattern, const char *typed, struct message *why)
{
    const size_t before = pattern->length;
    for (size_t length; *typed; typed += length) {
        if (*typed != '%' || typed[1] == 'p' || typed[1] == '%') {
            length = *typed == '%' ? 2 : 1;
            file_name_add_part(pattern, typed, length);
            continue;
        }
        const size_t start = sizeof "%q{" - 1, end = length_before(typed, "}");
        if (typed[1] != 'q' || typed[2] != '{' || !typed[end])
            return SAY(why, "a % must begin %p, %q{VARIABLE} or %%");
        struct message variable = {""};
        say_part(&variable, typed + start, end - start);
        const char *setting = host_variable(variable.text);
        if (!setting)
            return SAY(why, variable.text, " is not set in the environment");
        file_name_add_literal(pattern, setting);
        length = end + 1;
    }
    if (pattern->length == FILE_NAME_BYTES)
        return SAY(why, "the name is too long");
    return pattern->length > before || SAY(why, "the name is empty");
}

bool file_name_expand(struct file_name *name, const char *pattern)
{
    bool has_id = false;
    file_name_cut(name, 0);
    for (const char *at = pattern; *at; at++)
        if (*at == '%' && at[1] && *++at == 'p') {
            file_name_add(name, number_text(host_process_id()).text);
            has_id = true;
        } else {
            file_name_add_part(name, at, 1);
        }
    return has_id;
}
