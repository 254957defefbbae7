#include "cli/progress.h"

#include "cli/streams.h"

#include <sys/ioctl.h>
#include <unistd.h>

enum { PAUSE = G_USEC_PER_SEC / 8, WIDEST_BAR = 40, NARROWEST_BAR = 8, USUAL_COLUMNS = 80 };

HwProgress hw_progress_make(gboolean quiet)
{
    return (HwProgress){.enabled = !quiet && isatty(STDERR_FILENO)};
}

static int columns(void)
{
    struct winsize size = {0};

    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col
                                                                       : USUAL_COLUMNS;
}

static void add_time_left(GString *text, double seconds)
{
    if (seconds < 100)
        g_string_append_printf(text, "  %.0f s left", seconds);
    else if (seconds < 6000)
        g_string_append_printf(text, "  %.0f min left", seconds / 60);
    else if (seconds < 48 * 3600)
        g_string_append_printf(text, "  %.1f h left", seconds / 3600);
    else
        g_string_append_printf(text, "  %.3g days left", seconds / 86400);
}

/* Lines are padded with spaces, which every terminal understands. */
static void draw(double fraction, const char *figures)
{
    int room = columns() - 1;
    int width = MIN(room - 48, WIDEST_BAR);
    gboolean colour = hw_cli_colour();
    g_autoptr(GString) line = g_string_new("\r");

    if (width >= NARROWEST_BAR) {
        g_string_append(line, colour ? "[\033[36m" : "[");
        for (int i = 0; i < width; i++)
            g_string_append_c(line, i + 0.5 < fraction * width ? '#' : '.');
        g_string_append(line, colour ? "\033[0m] " : "] ");
        room -= width + 3;
    }
    g_printerr("%s%-*.*s", line->str, room, room, figures);
}

void hw_progress_update(HwProgress *progress, double time, double end)
{
    gint64 now = progress->enabled ? g_get_monotonic_time() : 0;

    if (progress->enabled && !progress->started)
        *progress = (HwProgress){TRUE, FALSE, now, now + PAUSE, time};
    if (!progress->enabled || now < progress->next)
        return;
    double elapsed = (double)(now - progress->started) / G_USEC_PER_SEC;
    g_autoptr(GString) figures = g_string_new(NULL);

    g_string_printf(figures, "%3d%%  t = %.4g of %.4g", (int)(100 * time / end), time, end);
    if (time > progress->first)
        add_time_left(figures, elapsed * (end - time) / (time - progress->first));
    draw(time / end, figures->str);
    progress->drawn = TRUE;
    progress->next = now + PAUSE;
}

void hw_progress_clear(HwProgress *progress)
{
    if (progress->drawn)
        g_printerr("\r%*s\r", columns() - 1, "");
    progress->drawn = FALSE;
}
