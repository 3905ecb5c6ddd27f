// SPDX-License-Identifier: 0BSD
// Sends a numbered packet every five seconds, with an FSK chip and RadioLib. No real chip was
// tried. docs/beacon.md has all the steps. First make the encoder, in this folder:
//
//     reedmuller-export --code checked,1/4 --bytes 20 --name beacon > beacon.h

#include <RadioLib.h>

#include "beacon.h"

#ifndef CHIP
#define CHIP 1262 // 1262 for an SX1262, 1278 for an SX1278, or 1101 for a CC1101.
#endif

// The pins are those of your wiring.
const int select_pin = 10, irq_pin = 2, reset_pin = 9, second_pin = 3;

// Each of the three chips rounds these to 9521.5 bit/s and 2380.4 Hz, a modulation index of 0.5.
const float frequency_mhz = 433.92, bit_rate_kbps = 9.522, deviation_khz = 2.381;

#if CHIP == 1262 // irq_pin is DIO1, and second_pin is BUSY.
SX1262 radio = new Module(select_pin, irq_pin, reset_pin, second_pin);
#elif CHIP == 1278 // irq_pin is DIO0, and second_pin is DIO1.
SX1278 radio = new Module(select_pin, irq_pin, reset_pin, second_pin);
#else // irq_pin is GDO0, and second_pin is GDO2.
CC1101 radio = new Module(select_pin, irq_pin, RADIOLIB_NC, second_pin);
#endif

static_assert(BEACON_OUTPUT_BYTES <= 255, "a chip sends 255 bytes at most");

void check(int state)
{
    while (state != RADIOLIB_ERR_NONE) {
        Serial.print(F("RadioLib gave the error "));
        Serial.println(state);
        delay(1000);
    }
}

void setup()
{
    Serial.begin(9600);
#if CHIP == 1101
    check(radio.begin(frequency_mhz, bit_rate_kbps, deviation_khz));
    check(radio.setCrcFiltering(false));
#else
    check(radio.beginFSK(frequency_mhz, bit_rate_kbps, deviation_khz));
    check(radio.setCRC(0));
#endif
    check(radio.setDataShaping(RADIOLIB_SHAPING_0_5));
    check(radio.setEncoding(RADIOLIB_ENCODING_NRZ)); // No whitening.
#if CHIP != 1278 // RadioLib fixes the length of an SX127x only up to 64 bytes.
    check(radio.fixedPacketLengthMode(BEACON_OUTPUT_BYTES));
#endif
}

void send(uint8_t* burst)
{
#if CHIP == 1278 // Its FIFO is too short for a burst, and is filled again whenever it is empty.
    check(radio.startTransmit(burst, BEACON_OUTPUT_BYTES));
    int left = BEACON_OUTPUT_BYTES;
    while (BEACON_OUTPUT_BYTES > 64 &&
           !(digitalRead(second_pin) && radio.fifoAdd(burst, BEACON_OUTPUT_BYTES, &left))) {}
    while (!digitalRead(irq_pin)) {}
    check(radio.finishTransmit());
#else
    check(radio.transmit(burst, BEACON_OUTPUT_BYTES));
#endif
}

void loop()
{
    static unsigned number = 0;
    char packet[BEACON_INPUT_BYTES] = {};
    uint8_t burst[BEACON_OUTPUT_BYTES];
    snprintf(packet, sizeof packet, "Hello %u", number++); // Put your own data here.
    beacon_encode(reinterpret_cast<const uint8_t*>(packet), burst);
    send(burst);
    delay(5000);
}
