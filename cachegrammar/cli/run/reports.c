#include "cli/run/reports.h"

#include "files/input_file.h"
#include "output/simulation.h"
#include "profile/handover.h"
#include "setup/arguments.h"
#include "text/messages.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

struct handed {
    struct handover header;
    const char *texts; /* the path comes first, and the profile follows the last */
};

FILE *reports_open(char **option)
{
    int descriptor = memfd_create("profiles", MFD_CLOEXEC);
    struct stat status;
    FILE *handover = descriptor < 0 || fstat(descriptor, &status) ? NULL : fdopen(descriptor, "r");
    if (!handover)
        fail("cannot make a file in memory for the results: %s", strerror(errno));
    /* This /proc may be that of another namespace, where the process has another id. */
    char self[NAME_MAX] = "";
    if (readlink("/proc/self", self, sizeof self - 1) < 0)
        snprintf(self, sizeof self, "%d", (int)getpid());
    *option = format_text(OPTION_HANDOVER "=%llu,/proc/%s/fd/%d", (unsigned long long)status.st_ino,
                          self, descriptor);
    return handover;
}

/* The tool has accepted these options already. */
static struct setup setup_of(const struct handed *handed)
{
    struct arguments arguments = {.place = IN_TOOL};
    const char *end = handed->texts + handed->header.text_bytes;
    for (const char *word = handed->texts; (word += strlen(word) + 1) < end;) {
        struct argument argument = {.is_default = *word == *HANDOVER_DEFAULT};
        argument.option = options_find(IN_TOOL, word + argument.is_default, &argument.value);
        if (argument.option && argument.value)
            *ARRAY_PUSH(arguments.list) = argument;
    }
    struct setup setup;
    arguments_read_setup(&arguments, &setup, &(struct message){""});
    ARRAY_FREE(arguments.list);
    return setup;
}

static void print_one(const struct handed *handed)
{
    struct profile profile;
    if (profile_parse(&profile, handed->texts + handed->header.text_bytes,
                      (size_t)handed->header.profile_bytes)
            .fault)
        return;
    struct setup setup = setup_of(handed);
    struct results *results = results_adopt(handed->texts, profile, NULL);
    simulation_print(&(struct simulation){&setup, results, handed->header.bypassed, handed->texts},
                     FORMAT_TEXT);
    results_free(results);
}

static int compare_handed(const void *left, const void *right)
{
    const char *a = ((const struct handed *)left)->texts,
               *b = ((const struct handed *)right)->texts;
    int order = strverscmp(a, b);
    return order ? order : ORDER_OF(a, b);
}

/* One that was killed may have written only a part. */
bool reports_print(FILE *handover)
{
    struct input_file file = {0};
    if (!input_file_read(&file, handover, SIZE_MAX - 1) || dup2(STDERR_FILENO, STDOUT_FILENO) < 0)
        file.count = 0;
    ARRAY(struct handed) all = {0};
    struct handover header;
    for (size_t at = 0; file.count - at >= sizeof header;
         at += header.text_bytes + header.profile_bytes) {
        memcpy(&header, file.bytes + at, sizeof header);
        at += sizeof header;
        if (header.text_bytes > file.count - at ||
            header.profile_bytes > file.count - at - header.text_bytes)
            break;
        *ARRAY_PUSH(all) = (struct handed){header, file.bytes + at};
    }
    size_t count = all.count;
    if (count)
        qsort(all.at, count, sizeof *all.at, compare_handed);
    for (size_t i = 0; i < count; i++)
        if (i + 1 == count || strcmp(all.at[i].texts, all.at[i + 1].texts) != 0)
            print_one(&all.at[i]);
    fflush(stdout);
    ARRAY_FREE(all);
    free(file.bytes);
    return count;
}
