/* The commands, each defined in the file of its name. */
#pragma once

#include "cli/cli.h"

/* running */

/* studies */

/* results */

/* plugins */
