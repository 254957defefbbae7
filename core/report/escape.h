/* Users' text, made safe for the place where it is shown. All results are valid UTF-8. */
#pragma once

#include <glib.h>

/* On one line, with a space for each control character: for terminals and pictures. */
char *hw_escape_line(const char *text);

/* As the content of an HTML element, or of an attribute in double quotes. */
void hw_escape_html(GString *out, const char *text);

/* As one CSV cell, quoted where it must be. Text that a spreadsheet would take for a formula gets
 * an apostrophe in front; a plain number such as -1.5 does not. */
void hw_escape_csv(GString *out, const char *text);
/* A path as one word of a command for people to copy, quoted where it must be. */
void hw_escape_shell(GString *out, const char *path);
