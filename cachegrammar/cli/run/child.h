/* A child process, for a parent that must outlive it. */
#ifndef CACHEGRAMMAR_CLI_RUN_CHILD_H
#define CACHEGRAMMAR_CLI_RUN_CHILD_H

#include <stdbool.h>
#include <sys/types.h>

/* Whether a child would live as this process does. */
bool child_is_safe(void);

struct child {
    pid_t id; /* negative if no process is left */
    bool has_ended;
    int status;          /* as wait gives it */
    int stopping_signal; /* the latest of those that ask this process to end, or 0 */
};

/* Calls `become` in a child. From then on only SIGKILL ends this process, and the child then gets
 * `orphan_signal`. */
struct child child_start(void (*become)(const char *const *words), const char *const *words,
                         int orphan_signal);

/* Passes on a signal that another process has sent. With `waits`, it goes on so until the child has
 * ended. Returns whether the child still runs. */
bool child_tend(struct child *child, bool waits);

/* Ends this process as a child with that status ended, by exit or by signal. */
_Noreturn void child_leave(int status);

#endif
