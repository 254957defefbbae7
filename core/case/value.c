/* Quotes and comments around a value. */
#include "base/text.h"
#include "case/entries.h"

#include <string.h>

/* Whether the character ends what `opener` began. Word processors differ on which curl comes first.
 */
static gboolean closes(gunichar opener, gunichar c)
{
    if (opener < 0x80)
        return c == opener;
    return c >= 0x2018 && c <= 0x201f && (c < 0x201c) == (opener < 0x201c);
}

static gboolean is_quote(gunichar c)
{
    return c == '"' || c == '\'' || (c >= 0x2018 && c <= 0x201f);
}

static gboolean is_blank(gunichar c)
{
    return c < 0x80 ? g_ascii_isspace(c)
                    : g_unichar_isspace(c) || g_unichar_type(c) == G_UNICODE_FORMAT;
}

static void strip(char *text)
{
    char *start = text;
    char *end = text + strlen(text);

    while (is_blank(g_utf8_get_char(start)))
        start = g_utf8_next_char(start);
    while (end > start && is_blank(g_utf8_get_char(g_utf8_prev_char(end))))
        end = g_utf8_prev_char(end);
    *end = '\0';
    memmove(text, start, (size_t)(end - start) + 1);
}

/* The name of a file may hold '#' and ';', so there a comment needs a space on one side. */
static void cut_comment(char *text, gboolean has_path)
{
    gunichar opener = 0;
    gunichar before = ' ';

    for (char *at = text; *at; at = g_utf8_next_char(at)) {
        gunichar c = g_utf8_get_char(at);

        if (opener) {
            opener = closes(opener, c) ? 0 : opener;
        } else if (c == '"' || (at == text && is_quote(c))) {
            opener = c;
        } else if ((c == '#' || c == ';') && (!has_path || is_blank(before) || is_quote(before) ||
                                              !at[1] || g_ascii_isspace(at[1]))) {
            *at = '\0';
            return;
        }
        before = c;
    }
}

/* What is inside one pair of quotes around all of the text, where a doubled quote stands for one.
 * NULL if there is no such pair. */
static char *unquote(const char *text)
{
    gunichar opener = g_utf8_get_char(text);

    if (!is_quote(opener))
        return NULL;
    g_autoptr(GString) inside = g_string_new(NULL);
    for (const char *at = g_utf8_next_char(text); *at; at = g_utf8_next_char(at)) {
        gunichar c = g_utf8_get_char(at);

        if (closes(opener, c)) {
            at = g_utf8_next_char(at);
            if (!*at)
                return g_strdup(inside->str);
            if (g_utf8_get_char(at) != c)
                break;
        }
        g_string_append_unichar(inside, c);
    }
    return NULL;
}

static gboolean names_file(const char *key, const char *text)
{
    const HwKey *known = hw_key_find(key);

    if (!known || known->type < HW_KEY_PATH)
        return FALSE;
    return known->type == HW_KEY_PATH || strstr(text, ".so");
}

char *hw_value_read(const char *key, const char *text, gboolean comments)
{
    g_autofree char *whole = g_strdelimit(g_utf8_make_valid(text, -1), "\n\r", ' ');

    strip(whole);
    if (comments)
        cut_comment(whole, names_file(key, whole));
    strip(whole);
    g_autofree char *inside = unquote(whole);
    const char *value = inside ? inside : whole;
    return names_file(key, value) ? g_strdup(value) : g_strstrip(hw_text_plain(value));
}

void hw_value_write(GString *out, const char *value)
{
    g_autofree char *stripped = g_strdup(value);

    strip(stripped);
    if (!strpbrk(value, "#;\"") && !is_quote(g_utf8_get_char(value)) && !strcmp(stripped, value)) {
        g_string_append(out, value);
        return;
    }
    g_autoptr(GString) doubled = g_string_new(value);
    g_string_replace(doubled, "\"", "\"\"", 0);
    g_string_append_printf(out, "\"%s\"", doubled->str);
}
