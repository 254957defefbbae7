/* The adaptive mesh. With -m slow the long runs are made too, and with --verbose the figures of
 * docs/adaptivity.md are shown. */
#include "adapt/suites.h"

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    hw_add_mesher_tests();
    hw_add_transfer_tests();
    hw_add_wave_tests();
    hw_add_limit_tests();
    return g_test_run();
}
