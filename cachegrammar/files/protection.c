#include "files/protection.h"

#include "text/messages.h"

#include <string.h>
#include <unistd.h>

static struct protected_files files;

void protection_add(enum protection protection, const char *role, const char *name)
{
    if (strcmp(name, "-") != 0)
        protected_files_add(&files, protection, role, format_text("%s", name));
    else if (protection != PROTECT_ARGUMENT)
        protected_files_add_open(&files, protection, role, STDIN_FILENO);
}

bool protection_is_stdout(const char *output)
{
    return !strcmp(output, "-") || !strcmp(output, "/dev/stdout");
}

void protection_check(const char *output)
{
    const bool is_named = !protection_is_stdout(output);
    const char *role = protected_files_role(&files, is_named ? output : NULL);
    if (role)
        fail_usage("%s is %s, which would be lost; choose another output",
                   is_named ? output : "standard output", role);
}
