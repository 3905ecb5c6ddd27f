// SPDX-License-Identifier: GPL-3.0-or-later

// Stands in for libhackrf under the real SoapyHackRF driver, through LD_PRELOAD.
// Like the real one it keeps four transfers under way, and drops them when it stops.
// $UNPLUG_AFTER is the number of transfers after which it goes dead.

#include "air.h"

#include <libhackrf/hackrf.h>

#include <atomic>
#include <chrono>
#include <cstdio>
#include <deque>
#include <thread>
#include <vector>

namespace {

constexpr int transfer_bytes = 262144;
constexpr std::size_t transfers_under_way = 4;

double rate = 10e6, centre = 0;
std::atomic<bool> streaming = false;
std::thread usb;

void transmit(hackrf_device* device, hackrf_sample_block_cb_fn fill, void* context)
{
    std::ofstream air(air_path(), std::ios::binary);
    std::ofstream(air_path(".new")) << std::fixed << rate << ' ' << centre << '\n';
    std::rename(air_path(".new").c_str(), air_path(".on").c_str());

    std::deque<std::vector<uint8_t>> under_way;
    for (double left = from_environment("UNPLUG_AFTER", 1e9); streaming && left > 0;
         --left) {
        while (under_way.size() < transfers_under_way) {
            hackrf_transfer transfer{
                device,         under_way.emplace_back(transfer_bytes).data(),
                transfer_bytes, transfer_bytes,
                nullptr,        context
            };
            if (fill(&transfer) != 0)
                streaming = false;
        }
        std::this_thread::sleep_for(
            std::chrono::duration<double>(0.5 * transfer_bytes / rate));
        air.write(reinterpret_cast<char*>(under_way.front().data()), transfer_bytes)
            .flush();
        under_way.pop_front();
    }
    std::ofstream(air_path(".off")).put('\n');
}

int set(const char* name, long long value, long long most)
{
    log_setting(name, value);
    return value <= most ? HACKRF_SUCCESS : HACKRF_ERROR_INVALID_PARAM;
}

} // namespace

#pragma GCC visibility push(default)

int hackrf_init() { return HACKRF_SUCCESS; }
int hackrf_exit() { return HACKRF_SUCCESS; }

hackrf_device_list_t* hackrf_device_list()
{
    static hackrf_device_list_t list{};
    list.devicecount = 1;
    return &list;
}
void hackrf_device_list_free(hackrf_device_list_t*) {}

int hackrf_open_by_serial(const char*, hackrf_device** device)
{
    *device = reinterpret_cast<hackrf_device*>(&rate);
    return HACKRF_SUCCESS;
}
int hackrf_device_list_open(hackrf_device_list_t*, int, hackrf_device** device)
{
    return hackrf_open_by_serial(nullptr, device);
}
int hackrf_close(hackrf_device* device) { return hackrf_stop_tx(device); }

int hackrf_board_id_read(hackrf_device*, uint8_t* value)
{
    *value = 2; // HackRF One.
    return HACKRF_SUCCESS;
}
int hackrf_version_string_read(hackrf_device*, char* version, uint8_t length)
{
    std::snprintf(version, length, "stand-in");
    return HACKRF_SUCCESS;
}
int hackrf_board_partid_serialno_read(hackrf_device*, read_partid_serialno_t* numbers)
{
    *numbers = { { 1, 2 }, { 3, 4, 5, 6 } };
    return HACKRF_SUCCESS;
}
int hackrf_si5351c_read(hackrf_device*, uint16_t, uint16_t* value)
{
    *value = 0;
    return HACKRF_SUCCESS;
}

int hackrf_set_sample_rate(hackrf_device*, double value)
{
    return set("hackrf.rate", rate = value, 20'000'000);
}
int hackrf_set_freq(hackrf_device*, uint64_t value)
{
    return set("hackrf.centre", centre = value, 7'250'000'000);
}
int hackrf_set_baseband_filter_bandwidth(hackrf_device*, uint32_t value)
{
    return set("hackrf.bandwidth", value, 28'000'000);
}
int hackrf_set_txvga_gain(hackrf_device*, uint32_t value)
{
    return set("hackrf.gain", value, 47);
}
int hackrf_set_lna_gain(hackrf_device*, uint32_t value)
{
    return set("hackrf.lna", value, 40);
}
int hackrf_set_vga_gain(hackrf_device*, uint32_t value)
{
    return set("hackrf.vga", value, 62);
}
int hackrf_set_amp_enable(hackrf_device*, uint8_t value)
{
    return set("hackrf.amp", value, 1);
}
int hackrf_set_antenna_enable(hackrf_device*, uint8_t value)
{
    return set("hackrf.bias", value, 1);
}

int hackrf_start_tx(hackrf_device* device,
                    hackrf_sample_block_cb_fn callback,
                    void* context)
{
    if (streaming.exchange(true))
        return HACKRF_ERROR_BUSY;
    usb = std::thread(transmit, device, callback, context);
    return HACKRF_SUCCESS;
}
int hackrf_stop_tx(hackrf_device*)
{
    streaming = false;
    if (usb.joinable())
        usb.join();
    return HACKRF_SUCCESS;
}
int hackrf_is_streaming(hackrf_device*)
{
    return streaming ? HACKRF_TRUE : HACKRF_ERROR_STREAMING_STOPPED;
}

#pragma GCC visibility pop
