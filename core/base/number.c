#include "base/text.h"

#include <math.h>
#include <string.h>

static size_t count_digits(const char *text)
{
    size_t count = 0;

    while (g_ascii_isdigit(text[count]))
        count++;
    return count;
}

static size_t exponent_length(const char *text)
{
    if (!*text || !strchr("eEdD", *text))
        return 0;
    size_t lead = text[1] == '+' || text[1] == '-' ? 2 : 1;
    size_t digits = count_digits(text + lead);
    return digits ? lead + digits : 0;
}

size_t hw_number_scan(const char *text, char mark, double *value)
{
    size_t whole = count_digits(text);
    gboolean marked = text[whole] == mark;
    size_t fraction = marked ? count_digits(text + whole + 1) : 0;
    size_t mantissa = whole + (marked ? 1 : 0) + fraction;

    if (whole + fraction == 0)
        return 0;
    size_t length = mantissa + exponent_length(text + mantissa);
    g_autofree char *copy = g_strndup(text, length);
    if (marked)
        copy[whole] = '.';
    if (length > mantissa)
        copy[mantissa] = 'e';
    *value = g_ascii_strtod(copy, NULL);
    return length;
}

gboolean hw_number_read(const char *text, char mark, double *value)
{
    const char *digits = text + (*text == '+' || *text == '-');
    size_t length = hw_number_scan(digits, mark, value);

    if (length == 0 || digits[length])
        return FALSE;
    if (*text == '-')
        *value = -*value;
    return TRUE;
}

gboolean hw_number_is_ambiguous(const char *text, char mark)
{
    const char *digits = text + (*text == '+' || *text == '-');
    size_t whole = count_digits(digits);

    return whole >= 1 && whole <= 3 && *digits != '0' && digits[whole] == mark &&
           count_digits(digits + whole + 1) == 3 && !digits[whole + 4];
}

HwNumberText hw_number_format(double value)
{
    /* Any decimal of 15 digits survives a double, and %g drops the zeros at its end. */
    static const char *const formats[] = {"%.15g", "%.16g", "%.17g"};
    HwNumberText out = {"nan"};

    for (size_t i = 0; !isnan(value) && i < G_N_ELEMENTS(formats); i++) {
        g_ascii_formatd(out.text, sizeof out.text, formats[i], value);
        if (g_ascii_strtod(out.text, NULL) == value)
            break;
    }
    return out;
}
