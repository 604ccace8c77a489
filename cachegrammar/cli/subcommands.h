/* Each subcommand gets its own name as argv[0], and returns the exit status. */
#ifndef CACHEGRAMMAR_CLI_SUBCOMMANDS_H
#define CACHEGRAMMAR_CLI_SUBCOMMANDS_H

int run_main(int argc, char **argv);
int report_main(int argc, char **argv);
int fit_main(int argc, char **argv);
int diff_main(int argc, char **argv);
int merge_main(int argc, char **argv);
int export_main(int argc, char **argv);
int html_main(int argc, char **argv);
int analyze_main(int argc, char **argv);
int table_main(int argc, char **argv);
int convert_main(int argc, char **argv);
int simulate_main(int argc, char **argv);

#endif
