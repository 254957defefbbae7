/* A plugin's source: starting one, and compiling it. */
#pragma once

#include "module/file.h"

/* Writes a working plugin to NAME.c in the current folder, or to `name` itself if that ends as a C
 * or C++ file does. Returns the file's name; free it with g_free. */
char *hw_source_new(HwKind kind, const char *name, gboolean replace, GError **error);

/* Compiles C or C++, as the environment's CC, CXX, CFLAGS, CXXFLAGS and LDLIBS say. The compiler's
 * messages go to standard error. `output` may be a file, a folder, or NULL for the current folder;
 * it is replaced only by a plugin that loads, which is returned. */
HwPluginFile *hw_source_build(const char *source, const char *output, GError **error);
