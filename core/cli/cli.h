/* What the commands share. A command describes itself in an HwCommand, and main.c lists it; its
 * help, the checks of its arguments and its exit code follow from that.
 *
 * The program never leaves the C locale, and arguments are kept as the bytes that were typed, so
 * numbers and paths mean the same whatever LANG says. Results go out through cli/streams.h,
 * and main fails if they could not be written. */
#pragma once

#include "case/case.h"
#include "cli/streams.h"

typedef enum HwExit {
    HW_EXIT_FINISHED = 0,
    HW_EXIT_FAILED = 1,
    HW_EXIT_USAGE = 2,
    HW_EXIT_STOPPED = 75,
} HwExit;

/* The common options that a command uses. Every command lets --quiet, --force and --plugin-dir
 * pass; the others are refused where they would be ignored. */
typedef enum HwCommon {
    HW_TAKES_OUTPUT = 1 << 0,
    HW_TAKES_SET = 1 << 1,
    HW_TAKES_PLUGIN_DIR = 1 << 2,
    HW_TAKES_JSON = 1 << 3,
    HW_TAKES_FORCE = 1 << 4,
    HW_TAKES_ALL = (1 << 5) - 1,
} HwCommon;

/* An option of one command. One named like a common option only replaces its help. */
typedef struct HwOption {
    const char *name;  /* without the dashes */
    const char *value; /* how help shows its value, such as "SECONDS"; NULL if it takes none */
    const char *help;  /* NULL hides it */
} HwOption;

/* A command line, parsed. Lists end in NULL, and are never NULL themselves. */
typedef struct HwOptions {
    const char *const *arguments; /* as many as HwCommand.arguments allows */
    const char *output;           /* or NULL */
    const char *const *sets;
    const char *const *plugin_dirs;
    gboolean json, quiet, force;
    GHashTable *given; /* for the functions below */
} HwOptions;

typedef struct HwCommand {
    const char *name;        /* "run", or two words: "plugin list" */
    const char *arguments;   /* "CASE", "KIND NAME", "[KIND]", "FILE...", or NULL for none */
    const char *summary;     /* half a line, in lower case: "solve a case" */
    const char *details;     /* more for its --help, in lines of under 80 columns; may be NULL */
    unsigned takes;          /* of HwCommon */
    const HwOption *options; /* its own, ending in one without a name; may be NULL */
    /* If it sets the error, main prints that, and its code decides the exit code. */
    HwExit (*run)(const HwOptions *options, GError **error);
} HwCommand;

/* ---- A command's own options, by name */

gboolean hw_option_given(const HwOptions *options, const char *name);
/* The last value given, or NULL. */
const char *hw_option_text(const HwOptions *options, const char *name);
const char *const *hw_option_all(const HwOptions *options, const char *name);
/* These read a number as a case file has it (0,5 and 1/2 too), and refuse one outside the range.
 * They leave `value` alone if the option was not given. */
gboolean hw_option_number(const HwOptions *options, const char *name, double min, double max,
                          double *value, GError **error);
gboolean hw_option_integer(const HwOptions *options, const char *name, int min, int max, int *value,
                           GError **error);

/* ---- For commands whose first argument is a case */

/* The case, with every --set applied. */
HwCase *hw_cli_case(const HwOptions *options, GError **error);
/* The file's name without folder and extension. Free it with g_free. */
char *hw_cli_case_name(const HwOptions *options);
/* --output, or else that name with ".out". Free it with g_free. */
char *hw_cli_output(const HwOptions *options);
