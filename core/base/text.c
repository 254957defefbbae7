#include "base/text.h"

#include <string.h>

enum { EXCERPT_LENGTH = 60, LONGEST_NAME = 64 };

/* The ASCII form of a character: itself if it has none, and 0 if it is invisible. */
static gunichar plain_character(gunichar c)
{
    if (c == 0x2212 || (c >= 0x2010 && c <= 0x2014) || c == 0xfe63)
        return '-';
    if (c == 0x2018 || c == 0x2019 || c == 0x201a)
        return '\'';
    if (c == 0x201c || c == 0x201d || c == 0x201e)
        return '"';
    if (c >= 0xff01 && c <= 0xff5e) /* the full-width forms of East Asian keyboards */
        return c - 0xff01 + '!';
    if (g_unichar_type(c) == G_UNICODE_FORMAT)
        return 0;
    return g_unichar_type(c) == G_UNICODE_SPACE_SEPARATOR ? ' ' : c;
}

char *hw_text_plain(const char *text)
{
    char *plain = g_utf8_make_valid(text, -1);
    char *to = plain;

    for (const char *from = plain; *from;) {
        if ((guchar)*from < 0x80) {
            *to++ = *from++;
            continue;
        }
        gunichar c = plain_character(g_utf8_get_char(from));
        from = g_utf8_next_char(from);
        if (c)
            to += g_unichar_to_utf8(c, to);
    }
    *to = '\0';
    return plain;
}

char *hw_text_trim(char *text)
{
    size_t length = strlen(g_strstrip(text));

    if (length >= 2 && (*text == '"' || *text == '\'') &&
        strchr(text + 1, *text) == text + length - 1) {
        memmove(text, text + 1, length - 2);
        text[length - 2] = '\0';
    }
    return text;
}

GStrv hw_text_split(const char *list)
{
    GPtrArray *items = g_ptr_array_new();
    const char *start = list;
    gboolean quoted = FALSE;
    gboolean more = list[strspn(list, " \t\n")] != '\0';
    int depth = 0;

    for (const char *at = list; more; at++) {
        more = *at != '\0';
        if (*at == '"')
            quoted = !quoted;
        if (!quoted)
            depth += (*at == '(') - (*at == ')');
        if (!more || (*at == ',' && depth <= 0 && !quoted)) {
            g_ptr_array_add(items, hw_text_trim(g_strndup(start, (size_t)(at - start))));
            start = at + 1;
        }
    }
    g_ptr_array_add(items, NULL);
    return (GStrv)g_ptr_array_free(items, FALSE);
}

/* The fewest letters to insert, delete, change or swap with a neighbour. */
static size_t edit_distance(const char *a, size_t m, const char *b, size_t n)
{
    size_t rows[3][LONGEST_NAME + 1] = {{0}};

    for (size_t i = 0; i <= m; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3];

        for (size_t j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                row[j] = i + j;
                continue;
            }
            size_t gap = MIN(row[j - 1], above[j]) + 1;
            size_t change = above[j - 1] + (a[i - 1] != b[j - 1]);
            row[j] = MIN(gap, change);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                row[j] = MIN(row[j], rows[(i + 1) % 3][j - 2] + 1);
        }
    }
    return rows[m % 3][n];
}

/* From 0 for the same letters to 1 for none in common. A word cut short, or added to, is near. */
static double unlikeness(const char *word, const char *name)
{
    g_autofree char *a = g_ascii_strdown(word, -1);
    g_autofree char *b = g_ascii_strdown(name, -1);
    size_t m = strnlen(a, LONGEST_NAME);
    size_t n = strnlen(b, LONGEST_NAME);
    double share = (double)edit_distance(a, m, b, n) / (double)MAX(MAX(m, n), 1);

    return MIN(m, n) >= 3 && (strstr(a, b) || strstr(b, a)) ? share / 2 : share;
}

const char *hw_text_nearest(const char *word, const char *const *names)
{
    const char *nearest = NULL;
    double least = 2;

    for (; names && *names; names++) {
        double distance = unlikeness(word, *names);
        if (distance < least) {
            least = distance;
            nearest = *names;
        }
    }
    return nearest;
}

char *hw_text_suggest(const char *word, const char *const *names)
{
    const char *nearest = hw_text_nearest(word, names);

    if (!nearest || unlikeness(word, nearest) > 0.5)
        return g_strdup("");
    return g_strdup_printf("; did you mean '%s'?", nearest);
}

char *hw_text_excerpt(const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text, (gssize)strnlen(text, EXCERPT_LENGTH * 8UL));
    GString *excerpt = g_string_new(NULL);
    const char *at = valid;

    for (int i = 0; *at && i < EXCERPT_LENGTH; i++, at = g_utf8_next_char(at)) {
        gunichar c = g_utf8_get_char(at);
        g_string_append_unichar(excerpt, g_unichar_iscntrl(c) ? ' ' : c);
    }
    if (*at)
        g_string_append(excerpt, "...");
    return g_string_free(excerpt, FALSE);
}
