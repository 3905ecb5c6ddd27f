// SPDX-License-Identifier: 0BSD
// Sends a numbered packet every five seconds, with an FSK chip and RadioLib 7.7 or later. No real
// chip was tried. docs/beacon.md has all the steps, and names the boards that have enough flash.
// First make the encoder, in this folder:
//
//     reedmuller-export --code checked,1/4 --bytes 20 --name beacon > beacon.h

#include <RadioLib.h>

#include "beacon.h"

#ifndef CHIP
#define CHIP 1262 // 1262, 1268, 1276 or 1278 for that SX chip, or 1101 for a CC1101.
#endif
#ifndef FREQUENCY_MHZ
#define FREQUENCY_MHZ 433.92 // It must suit your module's antenna filter, and your licence.
#endif
#ifndef POWER_DBM
#define POWER_DBM 10 // All these chips have 5, 7 and 10. The law may allow you less.
#endif

// The pins are those of your wiring.
const int select_pin = 10, irq_pin = 2, reset_pin = 9, second_pin = 3;

// Each of the chips rounds these to 9521.5 bit/s and 2380.4 Hz, a modulation index of 0.5.
const float bit_rate_kbps = 9.522, deviation_khz = 2.381;

constexpr bool tuned_within(double low_mhz, double high_mhz)
{
    return low_mhz <= FREQUENCY_MHZ && FREQUENCY_MHZ <= high_mhz;
}

#if CHIP == 1262
using Chip = SX1262;
static_assert(tuned_within(150, 960), "an SX1262 tunes from 150 to 960 MHz");
#elif CHIP == 1268
using Chip = SX1268;
static_assert(tuned_within(410, 810), "an SX1268 tunes from 410 to 810 MHz: for 868, use 1262");
#elif CHIP == 1276
using Chip = SX1276;
static_assert(tuned_within(137, 175) || tuned_within(410, 525) || tuned_within(862, 1020),
              "an SX1276 tunes from 137 to 175, 410 to 525 and 862 to 1020 MHz");
#elif CHIP == 1278
using Chip = SX1278;
static_assert(tuned_within(137, 175) || tuned_within(410, 525),
              "an SX1278 tunes from 137 to 175 and 410 to 525 MHz: for 868, use an SX1276");
#elif CHIP == 1101
using Chip = CC1101;
static_assert(tuned_within(300, 348) || tuned_within(387, 464) || tuned_within(779, 928),
              "a CC1101 tunes from 300 to 348, 387 to 464 and 779 to 928 MHz");
#else
#error "CHIP must be 1262, 1268, 1276, 1278 or 1101"
#endif
#define IS_SX127X (CHIP / 10 == 127)

// On an SX126x, irq_pin is DIO1 and second_pin is BUSY. On an SX127x they are DIO0 and DIO1.
// On a CC1101 they are GDO0 and GDO2, and there is no reset pin.
Chip radio = new Module(select_pin, irq_pin, CHIP == 1101 ? RADIOLIB_NC : reset_pin, second_pin);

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
    ConfigFSK_t config;
    config.frequency = FREQUENCY_MHZ;
    config.power = POWER_DBM;
    config.bitRate = bit_rate_kbps;
    config.frequencyDeviation = deviation_khz;
#if CHIP == 1101
    check(radio.begin(config));
    check(radio.setCrcFiltering(false));
#else
    check(radio.beginFSK(config));
    check(radio.setCRC(0));
#endif
    check(radio.setDataShaping(RADIOLIB_SHAPING_0_5));
    check(radio.setEncoding(RADIOLIB_ENCODING_NRZ)); // No whitening.
#if !IS_SX127X // RadioLib fixes the length of an SX127x only up to 64 bytes.
    check(radio.fixedPacketLengthMode(BEACON_OUTPUT_BYTES));
#endif
}

void send(uint8_t* burst)
{
#if IS_SX127X // Its FIFO is too short for a burst, and is filled again whenever it is empty.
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
