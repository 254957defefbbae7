#include "study/stop.h"

#include <glib-unix.h>

static gboolean raise_flag(void *flag)
{
    *(gboolean *)flag = TRUE;
    return G_SOURCE_CONTINUE;
}

static guint raise_after(double seconds, gboolean *flag)
{
    return g_timeout_add((guint)CLAMP(1000 * seconds, 1, G_MAXUINT), raise_flag, flag);
}

void hw_stop_listen(HwStop *stop, double seconds)
{
    *stop = (HwStop){.sources = {
                         g_unix_signal_add(SIGINT, raise_flag, &stop->asked),
                         g_unix_signal_add(SIGTERM, raise_flag, &stop->asked),
                         g_unix_signal_add(SIGUSR1, raise_flag, &stop->asked),
                         seconds > 0 ? raise_after(seconds, &stop->asked) : 0,
                     }};
}

void hw_stop_clear(HwStop *stop)
{
    for (size_t i = 0; i < G_N_ELEMENTS(stop->sources); i++)
        g_clear_handle_id(&stop->sources[i], g_source_remove);
}

void hw_stop_sleep(HwStop *stop, double seconds)
{
    gboolean over = FALSE;
    guint timer = raise_after(seconds, &over);
    while (!over && !stop->asked) /* NOLINT(bugprone-infinite-loop): the sources set them */
        g_main_context_iteration(NULL, TRUE);
    g_source_remove(timer);
}
