/* The commands, each defined in the file of its name. */
#pragma once

#include "cli/cli.h"

/* running */
extern const HwCommand hw_run_command;
extern const HwCommand hw_resume_command;
extern const HwCommand hw_info_command;
extern const HwCommand hw_export_command;

/* studies */
extern const HwCommand hw_converge_command;
extern const HwCommand hw_compare_command;
extern const HwCommand hw_sweep_command;

/* results */
extern const HwCommand hw_plot_command;

/* plugins */
extern const HwCommand hw_plugin_list_command;
extern const HwCommand hw_plugin_show_command;
extern const HwCommand hw_plugin_new_command;
extern const HwCommand hw_plugin_build_command;
extern const HwCommand hw_plugin_check_command;
