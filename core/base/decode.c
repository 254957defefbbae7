#include "base/error.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct Signature {
    const char *bytes;
    size_t length;
    const char *name;
} Signature;

static const Signature byte_order_marks[] = {
    {"\xff\xfe\0\0", 4, "UTF-32LE"},
    {"\0\0\xfe\xff", 4, "UTF-32BE"},
    {"\xff\xfe", 2, "UTF-16LE"},
    {"\xfe\xff", 2, "UTF-16BE"},
    {0},
};

static const Signature foreign_formats[] = {
    {"PK\x03\x04", 4, "a workbook or a zip archive"},
    {"\xd0\xcf\x11\xe0", 4, "an Excel or Word file"},
    {"\x93NUMPY", 6, "a binary NumPy file"},
    {"MATLAB 5.0 MAT", 14, "a binary MATLAB file"},
    {"MATLAB 7.3 MAT", 14, "a binary MATLAB file"},
    {"\x89HDF", 4, "an HDF5 file"},
    {"\x1f\x8b", 2, "compressed with gzip"},
    {"{\\rtf", 5, "rich text"},
    {0},
};

static const char *recognise(const Signature *signatures, const char *bytes, size_t length)
{
    for (; signatures->bytes; signatures++)
        if (length >= signatures->length && !memcmp(bytes, signatures->bytes, signatures->length))
            break;
    return signatures->name;
}

/* Without a mark, UTF-16 shows in the zero halves of its ASCII characters. */
static const char *wide_encoding(const char *bytes, size_t length)
{
    const char *marked = recognise(byte_order_marks, bytes, length);
    size_t zeros[2] = {0, 0};
    size_t seen = MIN(length, 4096);

    if (marked || length % 2)
        return marked;
    for (size_t i = 0; i < seen; i++)
        zeros[i % 2] += !bytes[i];
    if (zeros[1] > seen / 4 && zeros[0] <= seen / 16)
        return "UTF-16LE";
    return zeros[0] > seen / 4 && zeros[1] <= seen / 16 ? "UTF-16BE" : NULL;
}

/* Byte by byte, since files are patched together from several encodings. */
static void append_legacy(GString *text, const char *byte)
{
    g_autofree char *character =
        (guchar)*byte < 0xa0 ? g_convert(byte, 1, "UTF-8", "WINDOWS-1252", NULL, NULL, NULL) : NULL;

    if (character)
        g_string_append(text, character);
    else
        g_string_append_unichar(text, (guchar)*byte < 0xa0 ? 0xfffd : (guchar)*byte);
}

static char *clean(const char *at, const char *end)
{
    GString *text = g_string_sized_new((size_t)(end - at));

    while (at < end) {
        gunichar c = (guchar)*at < 0x80 ? (guchar)*at : g_utf8_get_char_validated(at, end - at);

        if (!g_unichar_validate(c)) {
            append_legacy(text, at++);
            continue;
        }
        const char *next = g_utf8_next_char(at);
        if (c == '\r') {
            /* CR CR LF is what a second conversion of the line ends leaves. */
            next += end - next >= 2 && next[0] == '\r' && next[1] == '\n';
            next += next < end && *next == '\n';
        }
        if (c == '\r' || c == 0x85 || c == 0x2028 || c == 0x2029)
            g_string_append_c(text, '\n');
        else if (c < 0x80)
            g_string_append_c(text, *at);
        else if (c != 0xfeff)
            g_string_append_len(text, at, next - at);
        at = next;
    }
    return g_string_free(text, FALSE);
}

char *hw_text_decode(const void *bytes, size_t length, GError **error)
{
    const char *start = length ? bytes : "";
    const char *format = recognise(foreign_formats, start, length);
    const char *encoding = wide_encoding(start, length);
    g_autofree char *converted = NULL;

    if (format) {
        hw_fail(error, HW_ERROR_INPUT, "this is %s; save it as plain text", format);
        return NULL;
    }
    if (encoding) {
        start = converted =
            g_convert(start, (gssize)length, "UTF-8", encoding, NULL, &length, NULL);
        if (!converted) {
            hw_fail(error, HW_ERROR_INPUT, "this starts as %s text, but is cut short or damaged",
                    encoding);
            return NULL;
        }
    }
    if (memchr(start, 0, length)) {
        hw_fail(error, HW_ERROR_INPUT, "this is not a text file: it holds zero bytes");
        return NULL;
    }
    if (length && start[length - 1] == 0x1a) /* the end-of-file mark of DOS */
        length--;
    return clean(start, start + length);
}

static gboolean read_bytes(int file, size_t limit, GString *bytes, GError **error)
{
    struct stat status;
    char block[1 << 14];
    gboolean fits = fstat(file, &status) != 0 || (guint64)status.st_size <= limit;

    while (fits) {
        ssize_t count = read(file, block, sizeof block);
        if (count == 0)
            return TRUE;
        if (count < 0 && errno != EINTR)
            return hw_fail(error, HW_ERROR_INPUT, "cannot be read: %s", g_strerror(errno));
        g_string_append_len(bytes, block, MAX(count, 0));
        fits = bytes->len <= limit;
    }
    return hw_fail(error, HW_ERROR_INPUT, "the file is larger than the limit of %g MiB",
                   (double)limit / 0x1p20);
}

char *hw_text_read(const char *path, size_t limit, GError **error)
{
    g_autoptr(GString) bytes = g_string_new(NULL);
    int file = open(path, O_RDONLY | O_CLOEXEC);
    char *text = NULL;

    if (file < 0) {
        hw_fail(error, HW_ERROR_INPUT, "%s: cannot be read: %s", path, g_strerror(errno));
        return NULL;
    }
    if (read_bytes(file, limit, bytes, error))
        text = hw_text_decode(bytes->str, bytes->len, error);
    close(file);
    if (!text)
        g_prefix_error(error, "%s: ", path);
    return text;
}
