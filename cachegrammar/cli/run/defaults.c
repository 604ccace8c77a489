#include "cli/run/defaults.h"

#include "cli/run/valgrind.h"
#include "files/input_file.h"
#include "text/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define OUR_PREFIX "--cachegrammar:"

/* Quotes keep blanks in a word. Within them, a quote of the other kind takes their place. */
static void add_words(struct option_list *words, const char *text)
{
    for (char quote = '\0'; *text;) {
        if (isspace((unsigned char)*text)) {
            text++;
            continue;
        }
        char *word = format_text("%s", "");
        for (; *text && (quote || !isspace((unsigned char)*text)); text++)
            if (*text == quote)
                quote = '\0';
            else if (*text == '\'' || *text == '"')
                quote = *text;
            else
                text_append(&word, "%c", *text);
        *ARRAY_PUSH(words->values) = word;
    }
}

static void add_file(struct option_list *words, const char *directory, bool warns)
{
    char *path = format_text("%s/.valgrindrc", directory);
    struct stat status;
    const bool exists = !stat(path, &status);
    const bool is_trusted = exists && S_ISREG(status.st_mode) && status.st_uid == geteuid() &&
                            !(status.st_mode & S_IWOTH);
    FILE *stream = is_trusted ? fopen(path, "re") : NULL;
    struct input_file file = {0};
    if (stream && input_file_read(&file, stream, SIZE_MAX - 1))
        add_words(words, file.bytes);
    if (stream)
        fclose(stream);
    if (exists && !is_trusted && warns)
        warning("%s is not read: it must be a regular file of your own that not everyone can write",
                path);
    free(file.bytes);
    free(path);
}

bool defaults_is_switch(const char *word)
{
    return !strcmp(word, "--command-line-only=yes") || !strcmp(word, "--command-line-only=no");
}

/* Without HOME, Valgrind reads neither file. */
struct option_list defaults_read(const struct command_line *line, bool warns)
{
    struct option_list words = {0};
    bool is_wanted = true;
    for (size_t i = 0; i < line->foreign.values.count; i++)
        if (defaults_is_switch(line->foreign.values.at[i]))
            is_wanted = strstr(line->foreign.values.at[i], "=no");
    if (!is_wanted)
        return words;
    const char *home = getenv("HOME");
    char *directory = getcwd(NULL, 0);
    if (home)
        add_file(&words, home, warns);
    add_words(&words, getenv("VALGRIND_OPTS") ?: "");
    if (home && directory && strcmp(home, directory) != 0)
        add_file(&words, ".", warns);
    free(directory);
    return words;
}

const char *defaults_without_prefix(const char *word)
{
    const size_t length = strlen(OUR_PREFIX);
    return strncmp(word, OUR_PREFIX, length) ? word : format_text("--%s", word + length);
}

/* Valgrind is asked only about what looks like an option of ours, as that takes a while. */
static void pass_over(const char *word)
{
    const bool is_for_other_tool = word[strcspn(word, ":=")] == ':';
    const char *nearest = is_for_other_tool ? NULL : options_nearest(IN_RUN, word);
    if (!nearest || valgrind_option(word) != VALGRIND_LACKS_IT)
        return;
    warning("%s in VALGRIND_OPTS or a .valgrindrc is no option of the tool, and is passed over",
            word);
    if (options_nearest(IN_TOOL, word))
        note("Did you mean %s?", options_nearest(IN_TOOL, word));
}

static bool is_either(const char *word, const char *one, const char *other)
{
    return !strcmp(word, one) || !strcmp(word, other);
}

static void add_option(struct arguments *options, const char *word)
{
    const char *value = NULL;
    const struct option *option = options_find(options->place, word, &value);
    if (option && value && !option->value)
        fail_usage("%s takes no value", option->name);
    if (option)
        *ARRAY_PUSH(options->list) = (struct argument){option, value ? value : "", true};
}

struct arguments defaults_apply(const struct command_line *line)
{
    struct arguments options = {.place = line->options.place};
    struct option_list words = defaults_read(line, true);
    int verbosity = 1;
    for (size_t i = 0; i < words.values.count; i++) {
        const char *word = defaults_without_prefix(words.values.at[i]), *value;
        if (is_either(word, "-q", "--quiet"))
            verbosity--;
        else if (is_either(word, "-v", "--verbose"))
            verbosity++;
        else if (options_find(IN_TOOL, word, &value))
            add_option(&options, word);
        else
            pass_over(word);
    }
    if (verbosity <= 0)
        add_option(&options, "--quiet");
    for (size_t i = 0; i < line->options.list.count; i++)
        *ARRAY_PUSH(options.list) = line->options.list.at[i];
    ARRAY_FREE(words.values);
    return options;
}
