#include "cli/streams.h"

#include "base/error.h"
#include "report/escape.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

/* The true standard output, and the errno of the first write to it that failed. */
static FILE *results;
static int failure;

/* GLib's own handler would turn all that is not ASCII into question marks. */
static void print_to_stderr(const char *text)
{
    fputs(text, stderr);
}

void hw_streams_open(void)
{
    /* A result file must not take the place of a closed stream. Writing to these still fails. */
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0)
            break;
    g_set_printerr_handler(print_to_stderr);

    results = fdopen(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0), "w");
    if (!results) {
        results = stdout;
        return;
    }
    dup2(STDERR_FILENO, STDOUT_FILENO);
    setvbuf(stdout, NULL, _IOLBF, 0);
}

gboolean hw_streams_flush(GError **error)
{
    if (fflush(results) != 0 && !failure)
        failure = errno;
    return !failure || hw_fail(error, HW_ERROR_FILE, "cannot write to standard output: %s",
                               g_strerror(failure));
}

void hw_cli_print(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (fputs(text, results) == EOF && !failure)
        failure = errno;
}

void hw_cli_print_json(HwJson *json)
{
    hw_json_close(json);
    hw_cli_print("%s\n", hw_json_string(json));
}

gboolean hw_cli_colour(void)
{
    const char *forbidden = g_getenv("NO_COLOR"), *terminal = g_getenv("TERM");
    return isatty(STDERR_FILENO) && !(forbidden && *forbidden) && terminal &&
           !g_str_equal(terminal, "dumb");
}

/* The results so far go first, as both streams may end in one file. */
static void print_message(const char *label, int colour, const char *text)
{
    hw_streams_flush(NULL);
    if (!label)
        g_printerr("%s\n", text);
    else if (hw_cli_colour())
        g_printerr("hamwave: \033[1;%dm%s:\033[0m %s\n", colour, label, text);
    else
        g_printerr("hamwave: %s: %s\n", label, text);
}

void hw_cli_warn(const char *text)
{
    g_autofree char *line = hw_escape_line(text);
    print_message("warning", 33, line);
}

void hw_cli_warn_all(const GPtrArray *texts)
{
    for (guint i = 0; i < texts->len; i++)
        hw_cli_warn(texts->pdata[i]);
}

void hw_cli_error(const GError *error)
{
    g_auto(GStrv) lines = g_strsplit(error->message, "\n", -1);
    for (char **line = lines; *line; line++) {
        g_autofree char *raw = *line;
        *line = hw_escape_line(raw);
    }
    g_autofree char *text = g_strjoinv("\n", lines);
    print_message("error", 31, text);
}

void hw_cli_note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *line = hw_escape_line(text);
    print_message(NULL, 0, line);
}
