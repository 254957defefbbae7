#include "report/escape.h"

#include <string.h>

char *hw_escape_line(const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    GString *line = g_string_new(NULL);
    for (const char *c = valid; *c; c = g_utf8_next_char(c)) {
        gunichar letter = g_utf8_get_char(c);
        /* cairo refuses the noncharacters, which GLib lets through. */
        gboolean reserved = (letter & 0xFFFEU) == 0xFFFEU || (letter >= 0xFDD0 && letter <= 0xFDEF);
        g_string_append_unichar(line, g_unichar_iscntrl(letter) || reserved ? ' ' : letter);
    }
    return g_string_free(line, FALSE);
}

void hw_escape_html(GString *out, const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    g_autofree char *escaped = g_markup_escape_text(valid, -1);
    g_string_append(out, escaped);
}

static gboolean looks_like_formula(const char *text)
{
    char lead = text[strspn(text, " ")];
    if (lead == '\0' || !strchr("=+-@", lead))
        return FALSE;
    char *end = NULL;
    g_ascii_strtod(text, &end);
    return *end != '\0' || text[strspn(text, " +-.0123456789eE")] != '\0';
}

void hw_escape_csv(GString *out, const char *text)
{
    g_autofree char *line = hw_escape_line(text);
    g_autoptr(GString) cell = g_string_new(line);
    if (looks_like_formula(line))
        g_string_prepend_c(cell, '\'');
    /* Spreadsheets in decimal-comma locales split at semicolons. */
    if (strpbrk(line, ",;\"")) {
        g_string_replace(cell, "\"", "\"\"", 0);
        g_string_append_printf(out, "\"%s\"", cell->str);
    } else {
        g_string_append(out, cell->str);
    }
}

void hw_escape_shell(GString *out, const char *path)
{
    static const char plain[] = G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_-+./,:=@";
    g_autofree char *valid = g_utf8_make_valid(path, -1);
    g_autofree char *quoted = valid[strspn(valid, plain)] ? g_shell_quote(valid) : g_strdup(valid);
    g_string_append_printf(out, "%s%s", *path == '-' ? "./" : "", quoted);
}
