/* SPDX-License-Identifier: GPL-3.0-or-later
 * Encodes one packet on an ATmega328P. Prints the cycles, the bytes of stack, and the burst. */

#include <avr/interrupt.h>
#include <avr/sleep.h>

#include "beacon.h"

enum { paint = 0xa5, cycles_per_tick = 64 };
extern uint8_t __heap_start;
static uint8_t input[BEACON_INPUT_BYTES], output[BEACON_OUTPUT_BYTES];

static void put(char letter)
{
    while (!(UCSR0A & _BV(UDRE0))) {
    }
    UDR0 = letter;
}

static void put_hex(uint32_t value, int digits)
{
    put('<');
    while (digits-- > 0)
        put("0123456789abcdef"[value >> 4 * digits & 15]);
    put('>');
    put('\n');
}

__attribute__((noinline)) static void encode(void) { beacon_encode(input, output); }

int main(void)
{
    UCSR0B = _BV(TXEN0);
    for (unsigned i = 0; i < BEACON_INPUT_BYTES; ++i)
        input[i] = (uint8_t)(255 - 7 * i);
    volatile uint8_t *const top = (uint8_t*)SP, *lowest;
    for (lowest = &__heap_start; lowest < top; ++lowest)
        *lowest = paint;

    TCCR1B = _BV(CS11) | _BV(CS10);
    encode();
    const uint32_t ticks = TCNT1 + (TIFR1 & _BV(TOV1) ? 65536 : 0);

    for (lowest = &__heap_start; *lowest == paint;)
        ++lowest;
    put_hex(ticks * cycles_per_tick, 8);
    put_hex((uint32_t)(top - lowest + 1), 4);
    for (unsigned i = 0; i < BEACON_OUTPUT_BYTES; ++i)
        put_hex(output[i], 2);
    cli();
    sleep_mode(); /* With interrupts off, that ends the simulation. */
}
