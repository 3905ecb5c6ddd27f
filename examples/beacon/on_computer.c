/* SPDX-License-Identifier: 0BSD
 * Plays the microcontroller of beacon.ino: writes the bytes of five bursts to standard output. */

#include <stdio.h>

#include "beacon.h"

int main(void)
{
    for (unsigned number = 0; number < 5; ++number) {
        char packet[BEACON_INPUT_BYTES] = { 0 };
        uint8_t burst[BEACON_OUTPUT_BYTES];
        snprintf(packet, sizeof packet, "Hello %u", number);
        beacon_encode((const uint8_t*)packet, burst);
        fwrite(burst, 1, sizeof burst, stdout);
    }
    return 0;
}
