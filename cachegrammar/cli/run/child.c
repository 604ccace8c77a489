#include "cli/run/child.h"

#include "base/idioms.h"

#include <limits.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    SHELL_SIGNAL_BASE = 128
};

/* The terminal signals the child itself, and a child that signals its group has its own copy. */
static bool is_meant_for(pid_t child, const siginfo_t *signal)
{
    return signal->si_signo != SIGCHLD && signal->si_code != SI_KERNEL && signal->si_pid != child &&
           signal->si_pid != getpid();
}

bool child_is_safe(void)
{
    char own[NAME_MAX] = "", childrens[NAME_MAX] = "";
    /* The second link is missing while its namespace has no process. */
    bool would_be_first =
        readlink("/proc/self/ns/pid", own, sizeof own - 1) > 0 &&
        (readlink("/proc/self/ns/pid_for_children", childrens, sizeof childrens - 1) < 0 ||
         strcmp(own, childrens) != 0);
    /* A container's filter does without no_new_privs, and allows a fork. Another may kill for one.
     */
    return !would_be_first &&
           !(prctl(PR_GET_NO_NEW_PRIVS, 0, 0, 0, 0) > 0 && prctl(PR_GET_SECCOMP) > 0);
}

static sigset_t shielded;

struct child child_start(void (*become)(const char *const *words), const char *const *words,
                         int orphan_signal)
{
    static const int job_control[] = {SIGTSTP, SIGTTIN, SIGTTOU, SIGCONT};
    sigset_t mask_before;
    sigfillset(&shielded);
    for (size_t i = 0; i < LENGTH_OF(job_control); i++)
        sigdelset(&shielded, job_control[i]);
    sigprocmask(SIG_BLOCK, &shielded, &mask_before);
    /* While SIGCHLD is ignored, children leave no status. */
    struct sigaction action_before;
    sigaction(SIGCHLD, &(struct sigaction){.sa_handler = SIG_DFL}, &action_before);

    const pid_t parent = getpid(), child = fork();
    if (child <= 0) {
        sigaction(SIGCHLD, &action_before, NULL);
        sigprocmask(SIG_SETMASK, &mask_before, NULL);
    }
    if (!child) {
        prctl(PR_SET_PDEATHSIG, orphan_signal);
        if (getppid() != parent) /* it has died already */
            _exit(EXIT_FAILURE);
        become(words);
    }
    return (struct child){.id = child};
}

bool child_tend(struct child *child, bool waits)
{
    do {
        child->has_ended = child->has_ended || waitpid(child->id, &child->status, WNOHANG);
        siginfo_t signal;
        const struct timespec *patience = waits && !child->has_ended ? NULL : &(struct timespec){0};
        if (sigtimedwait(&shielded, &signal, patience) <= 0)
            continue;
        if (signal.si_signo == SIGINT || signal.si_signo == SIGTERM || signal.si_signo == SIGHUP)
            child->stopping_signal = signal.si_signo;
        if (!child->has_ended && is_meant_for(child->id, &signal))
            kill(child->id, signal.si_signo);
    } while (waits && !child->has_ended);
    return !child->has_ended;
}

void child_leave(int status)
{
    if (WIFEXITED(status))
        exit(WEXITSTATUS(status));
    sigset_t fatal;
    sigemptyset(&fatal);
    sigaddset(&fatal, WTERMSIG(status));
    prctl(PR_SET_DUMPABLE, 0); /* a core of ours would only mislead */
    signal(WTERMSIG(status), SIG_DFL);
    sigprocmask(SIG_UNBLOCK, &fatal, NULL);
    raise(WTERMSIG(status));
    exit(SHELL_SIGNAL_BASE + WTERMSIG(status));
}
