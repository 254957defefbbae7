#include "module/trial.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { CAME_BACK = 113 }; /* an exit code that the attempt is unlikely to use itself */

static void prepare_child(unsigned seconds)
{
    const int nowhere = open("/dev/null", O_WRONLY);
    if (nowhere >= 0) {
        dup2(nowhere, STDOUT_FILENO);
        dup2(nowhere, STDERR_FILENO);
    }
    setrlimit(RLIMIT_CORE, &(struct rlimit){0});
    (void)signal(SIGSEGV, SIG_DFL);
    (void)signal(SIGALRM, SIG_DFL);
    alarm(seconds);
}

char *hw_trial(void (*attempt)(void *data), void *data, unsigned seconds)
{
    const pid_t child = fork();
    if (child < 0)
        return NULL;
    if (child == 0) {
        prepare_child(seconds);
        attempt(data);
        _exit(CAME_BACK);
    }

    int status = 0;
    while (waitpid(child, &status, 0) < 0)
        if (errno != EINTR)
            return NULL;
    if (WIFEXITED(status))
        return WEXITSTATUS(status) == CAME_BACK ? NULL : g_strdup("ends the program");
    if (WTERMSIG(status) == SIGALRM)
        return g_strdup_printf("hangs for more than %u seconds", seconds);
    return g_strdup_printf("crashes (%s)", g_strsignal(WTERMSIG(status)));
}
