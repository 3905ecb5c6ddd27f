/* SPDX-License-Identifier: GPL-3.0-or-later
 * Encodes standard input with each encoder of all.h in turn, in buffers of the exact size. */

#include <stdio.h>
#include <stdlib.h>

#include "all.h"

static void run(void (*encode)(const uint8_t*, uint8_t*), size_t in_bytes, size_t out_bytes)
{
    uint8_t* input = (uint8_t*)malloc(in_bytes);
    uint8_t* output = (uint8_t*)malloc(out_bytes);
    if (fread(input, 1, in_bytes, stdin) != in_bytes)
        exit(1);
    encode(input, output);
    fwrite(output, 1, out_bytes, stdout);
    free(input);
    free(output);
}

int main(void)
{
    RUN_ALL;
    return 0;
}
