/* Work in child processes, for a parent that must outlive them to clean up.
 *
 * Between child_shield and child_leave no ordinary signal ends this process: one that another
 * process sends is passed to the running child. Children start with the signal state of before. */
#ifndef CACHEGRAMMAR_CLI_RUN_CHILD_H
#define CACHEGRAMMAR_CLI_RUN_CHILD_H

#include <sys/types.h>

void child_shield(void);

/* Calls `work` in a child, which then exits with 0. Returns the status as wait gives it; a child
 * that cannot be made is reported, and has failed. `pid` may be null. */
int child_run(void (*work)(const void *context), const void *context, pid_t *pid);

/* Ends this process as a child with that status ended, by exit or by signal. */
_Noreturn void child_leave(int status);

#endif
