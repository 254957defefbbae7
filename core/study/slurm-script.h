/* The script of a Slurm task. Its one argument is added to the task's index. */
#pragma once

#include "study/runner.h"

char *hw_slurm_script(const HwRunner *runner, const GPtrArray *jobs);
