/* The signals that ask a study to stop: SIGINT, SIGTERM and SIGUSR1. They arrive through GLib's
 * default main context, whichever of a BLAS's threads the kernel hands them to. */
#pragma once

#include <glib.h>

typedef struct HwStop {
    gboolean asked;
    guint sources[4];
} HwStop;

/* Listens until it is cleared, and must not move meanwhile. After `seconds`, unless they are 0,
 * it asks by itself. */
void hw_stop_listen(HwStop *stop, double seconds);
void hw_stop_clear(HwStop *stop);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(HwStop, hw_stop_clear)

/* Sleeps, but no longer than until it is asked to stop. */
void hw_stop_sleep(HwStop *stop, double seconds);
