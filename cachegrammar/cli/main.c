/* The cachegrammar command: picks the subcommand. */
#include "cli/subcommands.h"
#include "files/output_file.h"
#include "files/protection.h"
#include "text/messages.h"

#include <locale.h>
#include <stdlib.h>
#include <string.h>

static const struct subcommand *const subcommands[] = {
    &run_subcommand,      &report_subcommand, &fit_subcommand,     &diff_subcommand,
    &merge_subcommand,    &export_subcommand, &analyze_subcommand, &html_subcommand,
    &simulate_subcommand, &place_subcommand,  &table_subcommand,   &convert_subcommand};

static void print_help(FILE *stream)
{
    fputs("Usage: cachegrammar COMMAND [ARGUMENT...]\n\n"
          "Exact misses and write-backs for hundreds of caches, from one run.\n\n"
          "Commands:\n",
          stream);
    for (size_t i = 0; i < LENGTH_OF(subcommands); i++)
        fprintf(stream, "  %-10s%s\n", subcommands[i]->name, subcommands[i]->summary);
    fputs("\nStart with 'cachegrammar run ./program'. 'cachegrammar COMMAND --help' lists a\n"
          "command's options, and 'cachegrammar --version' prints the version.\n",
          stream);
}

/* The operands of `run` are a program's, and so is its standard output. */
static void protect_inputs(const struct command_line *line)
{
    const struct arguments *options = &line->options;
    if (options->place == IN_RUN)
        return;
    for (char **operand = line->operands; *operand; operand++)
        protection_add(options->place == IN_MERGE ? PROTECT_ADDEND : PROTECT_INPUT,
                       "also the input", *operand);
    if (options->place & (IN_SIMULATE | IN_PLACE) && arguments_find(options, "--layout"))
        protection_add(PROTECT_INPUT, "also the input", arguments_value(options, "--layout"));
    protection_check("-");
}

static int call(const char *name, char **words)
{
    static struct command_line line; /* it lasts as long as the process */
    struct guess guess = {0};
    for (size_t i = 0; i < LENGTH_OF(subcommands); i++) {
        if (!strcmp(subcommands[i]->name, name)) {
            line = command_line_read(subcommands[i], words);
            protect_inputs(&line);
            return subcommands[i]->main(&line);
        }
        guess_offer(&guess, name, strlen(name), subcommands[i]->name);
    }
    warning("'%s' is not a command; see 'cachegrammar --help'", name);
    if (guess.word)
        note("Did you mean %s?", guess.word);
    return STATUS_USAGE;
}

static int dispatch(int argc, char **argv)
{
    if (!argc) {
        print_help(stderr);
        return STATUS_USAGE;
    }
    if (!strcmp(argv[0], "--version")) {
        puts("cachegrammar " PACKAGE_VERSION);
        return STATUS_OK;
    }
    if (strcmp(argv[0], "help") != 0 && strcmp(argv[0], "--help") != 0 &&
        strcmp(argv[0], "-h") != 0)
        return call(argv[0], argv + 1);
    if (argc == 1) {
        print_help(stdout);
        return STATUS_OK;
    }
    char help[] = "--help";
    return call(argv[1], (char *[]){help, NULL});
}

int main(int argc, char **argv)
{
    /* Output is UTF-8 whatever the locale, and wcwidth must know. */
    setlocale(LC_CTYPE, "C.UTF-8");
    int status = dispatch(argc > 0 ? argc - 1 : 0, argv + 1);
    output_file_commit_stdout();
    return status;
}
