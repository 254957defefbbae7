/* The lines of a case file. */
#include "base/error.h"
#include "base/limits.h"
#include "base/text.h"
#include "case/entries.h"

#include <string.h>

typedef struct Reader {
    HwCase *result;
    char *section;
    const char *origin; /* of the present line */
} Reader;

static gboolean is_comment(const char *text)
{
    return !*text || *text == '#' || *text == ';';
}

static gboolean read_section(Reader *reader, char *line, GError **error)
{
    char *end = strchr(line, ']');

    if (!end)
        return hw_fail(error, HW_ERROR_INPUT, "the name of a section must end with ']'");
    if (!is_comment(g_strchug(end + 1)))
        return hw_fail(error, HW_ERROR_INPUT, "the name of a section stands on a line of its own");
    *end = '\0';
    g_free(reader->section);
    reader->section = g_ascii_strdown(hw_text_trim(line + 1), -1);
    return hw_key_check_section(reader->section, error);
}

static gboolean check_new_key(const Reader *reader, const char *key, GError **error)
{
    const HwKey *known = hw_key_find(key);
    const HwCaseEntry *same = hw_case_entry(reader->result, key);
    const HwCaseEntry *rival =
        known && known->excludes ? hw_case_entry(reader->result, known->excludes) : NULL;

    if (same)
        return hw_fail(error, HW_ERROR_INPUT, "%s is repeated: it was given at %s", key,
                       same->origin);
    if (rival)
        return hw_fail(error, HW_ERROR_INPUT, "%s and %s, at %s, exclude each other: keep one", key,
                       rival->key, rival->origin);
    return TRUE;
}

static gboolean read_pair(Reader *reader, const char *line, size_t split, GError **error)
{
    g_autofree char *raw = g_strndup(line, split);
    g_autofree char *word = hw_text_trim(hw_text_plain(raw));

    if (!reader->section) {
        g_autofree char *shown = hw_text_excerpt(word);
        return hw_fail(error, HW_ERROR_INPUT,
                       "'%s' comes before any section, such as [constants] or [equation]", shown);
    }
    g_autofree char *typed = g_strconcat(reader->section, ".", word, NULL);
    g_autofree char *key = hw_case_key(typed, error);
    if (!key || !check_new_key(reader, key, error))
        return FALSE;

    const HwKey *known = hw_key_find(key);
    g_autofree char *value = hw_value_read(key, line + split + 1, TRUE);
    if (*value)
        hw_case_store(reader->result, key, value, reader->origin);
    else if (!known || known->type != HW_KEY_PLUGIN_LIST)
        return hw_fail(error, HW_ERROR_INPUT, "%s has no value", key);
    return hw_case_check_size(reader->result, error);
}

static gboolean read_line(Reader *reader, const char *line, GError **error)
{
    g_autofree char *plain = g_strstrip(hw_text_plain(line));
    size_t split = strcspn(line, "=:#;");

    if (is_comment(plain))
        return TRUE;
    if (*plain == '[')
        return read_section(reader, plain, error);
    if (line[split] == '=' || line[split] == ':')
        return read_pair(reader, line, split, error);
    g_autofree char *shown = hw_text_excerpt(plain);
    return hw_fail(error, HW_ERROR_INPUT,
                   "'%s' is neither [section] nor key = value. A value stands on one line, and a "
                   "comment starts with # or ;",
                   shown);
}

HwCase *hw_case_parse(const char *text, const char *name, const char *folder, GError **error)
{
    g_autoptr(HwCase) result = hw_case_new(name, folder);
    g_autofree char *lines = g_utf8_make_valid(text, -1);
    Reader reader = {.result = result};
    char *rest = lines;
    gboolean good = TRUE;

    for (int number = 1; good && rest; number++) {
        g_autofree char *origin = g_strdup_printf("%s:%d", name, number);
        reader.origin = origin;
        good = read_line(&reader, strsep(&rest, "\n"), error);
        if (!good)
            g_prefix_error(error, "%s: ", origin);
    }
    g_free(reader.section);
    return good ? g_steal_pointer(&result) : NULL;
}

HwCase *hw_case_read(const char *path, GError **error)
{
    g_autofree char *text = hw_text_read(path, HW_LIMIT_CASE_BYTES, error);
    g_autofree char *folder = g_path_get_dirname(path);

    return text ? hw_case_parse(text, path, folder, error) : NULL;
}
