/* Figures as pictures. One routine draws all three formats. */
#pragma once

#include "report/figure.h"

typedef enum HwPictureFormat { HW_PNG, HW_SVG, HW_PDF, HW_PICTURE_FORMATS } HwPictureFormat;

/* "png", "svg" or "pdf". */
const char *hw_picture_extension(HwPictureFormat format);

/* The bytes of the file. */
GBytes *hw_figure_draw(const HwFigure *figure, HwPictureFormat format, GError **error);
