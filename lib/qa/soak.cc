// SPDX-License-Identifier: GPL-3.0-or-later

// A long run of source, encoder, channel, estimator, decoder and checker, while another
// thread changes settings, locks, unlocks, stops and starts. Usage: soak FRAMES

#include <gnuradio/reedmuller/decoder_fb.h>
#include <gnuradio/reedmuller/encoder_bb.h>
#include <gnuradio/reedmuller/noise_estimator_blk.h>
#include <gnuradio/top_block.h>

#include <atomic>
#include <chrono>
#include <fstream>
#include <iostream>
#include <random>
#include <thread>
#include <unistd.h>
#include <utility>

using namespace gr::reedmuller;

namespace {

constexpr std::size_t n = 128, k = 64;
constexpr uint64_t frames_per_snr = 5000;
constexpr float deviations[] = { 0.75F, 0.3F, 0.7F, 0.05F }; // SNR 2.5 to 26 dB.
constexpr uint64_t cycle = frames_per_snr * std::size(deviations);

uint64_t mix(uint64_t x)
{
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27) * 0x94d049bb133111eb;
    return x ^ x >> 31;
}

uint8_t message_bit(uint64_t index) { return mix(index / k + 1) >> index % k & 1; }

//! Calls step(first item, count, in, out) with chunks of random size.
template <class In, class Out, class Step>
class stage final : public gr::sync_block
{
public:
    stage(int inputs, int outputs, Step step)
        : gr::sync_block("stage",
                         gr::io_signature::make(inputs, inputs, sizeof(In)),
                         gr::io_signature::make(outputs, outputs, sizeof(Out))),
          d_step(step)
    {
    }

    int work(int noutput_items,
             gr_vector_const_void_star& in,
             gr_vector_void_star& out) override
    {
        const int count = std::min<uint64_t>(
            noutput_items, 1 + d_random() % (d_random() % 8 == 0 ? 300 : 100000));
        const auto* from = static_cast<const In*>(in.empty() ? nullptr : in[0]);
        auto* to = static_cast<Out*>(out.empty() ? nullptr : out[0]);
        const int done = d_step(d_next, count, from, to);
        d_next += done;
        return done;
    }

private:
    Step d_step;
    uint64_t d_next = 0;
    std::mt19937_64 d_random;
};

template <class In, class Out, class Step>
gr::block_sptr make_stage(int inputs, int outputs, Step step)
{
    return gnuradio::make_block_sptr<stage<In, Out, Step>>(inputs, outputs, step);
}

double resident_mb()
{
    std::size_t size = 0, resident = 0;
    std::ifstream("/proc/self/statm") >> size >> resident;
    return resident * sysconf(_SC_PAGESIZE) / 1e6;
}

class soak
{
public:
    explicit soak(uint64_t frames) : d_frames(frames), d_noise(1 << 20)
    {
        std::mt19937_64 random(1);
        std::normal_distribution<float> normal;
        std::generate(d_noise.begin(), d_noise.end(), [&] { return normal(random); });

        d_source = make_stage<uint8_t, uint8_t>(
            0, 1, [this](uint64_t first, int count, const uint8_t*, uint8_t* out) {
                count = std::min<uint64_t>(count, d_allowed * k - first);
                for (int i = 0; i < count; ++i)
                    out[i] = message_bit(first + i);
                return count;
            });
        const auto channel = make_stage<uint8_t, float>(
            1, 1, [this](uint64_t first, int count, const uint8_t* in, float* out) {
                for (uint64_t i = first; i < first + count; ++i)
                    *out++ = 2 * *in++ - 1 +
                             deviations[i / n % cycle / frames_per_snr] *
                                 d_noise[(mix(i / 16) + i % 16) % (1 << 20)];
                return count;
            });
        const auto checker = make_stage<uint8_t, uint8_t>(
            1, 0, [this](uint64_t first, int count, const uint8_t* in, uint8_t*) {
                for (uint64_t i = first; i < first + count; ++i)
                    check(i, *in++);
                d_checked = (first + count) / k;
                return count;
            });

        const std::vector<gr::block_sptr> chain = {
            d_source, encoder_bb::make(code(3, 7)), channel, d_estimator, d_decoder,
            checker
        };
        for (std::size_t i = 1; i < chain.size(); ++i)
            d_top->connect(chain[i - 1], 0, chain[i], 0);
    }

    bool run()
    {
        const uint64_t legs = 10 + d_frames / 100000;
        double early_mb = 0, late_mb = 0;
        bool arrived = true;
        d_top->start();
        for (uint64_t leg = 1; leg <= legs && arrived; ++leg) {
            arrived = run_to(d_frames * leg / legs, leg % 2 == 0);
            (leg <= legs / 2 ? early_mb : late_mb) = resident_mb();
        }
        d_top->stop();
        d_top->wait();

        const double early = d_errors[0], late = d_errors[1];
        std::cout << d_checked << " of " << d_frames << " frames, " << legs
                  << " locks or restarts\n"
                  << "frame errors in each half: " << early << ", " << late
                  << "; at high SNR: " << d_clean_errors << '\n'
                  << "resident MB half-way and at the end: " << early_mb << ", "
                  << late_mb << '\n';
        const bool steady =
            early > 0 && std::abs(early - late) < 5 * std::sqrt(early + late);
        // A sanitizer keeps what is freed, and finds leaks by itself.
        const bool flat = late_mb < early_mb + 8 || REEDMULLER_SANITIZED;
        return arrived && steady && flat && d_clean_errors == 0 &&
               early + late < 2e-3 * d_frames;
    }

private:
    void check(uint64_t index, uint8_t bit)
    {
        d_wrong |= bit != message_bit(index);
        if (index % k != k - 1 || !std::exchange(d_wrong, false))
            return;
        ++d_errors[2 * (index / k) / d_frames];
        d_clean_errors += deviations[index / k % cycle / frames_per_snr] < 0.5F;
    }

    // GNU Radio drops what its buffers hold at a restart and at an unlock, with any
    // blocks. So each leg is left to drain, and then not one frame may be missing.
    bool run_to(uint64_t frames, bool restart)
    {
        using clock = std::chrono::steady_clock;
        if (restart) {
            d_top->stop();
            d_top->wait();
            d_allowed = frames;
            d_top->start();
        } else {
            d_top->lock();
            d_top->unlock();
            d_allowed = frames;
            // "Not done" wakes the source from its wait.
            d_source->_post(pmt::mp("system"),
                            pmt::cons(pmt::mp("done"), pmt::from_long(0)));
        }
        auto progressed = clock::now();
        for (uint64_t tick = 0, seen = 0;
             d_checked < frames && clock::now() - progressed < std::chrono::minutes(1);
             ++tick) {
            d_decoder->set_noise_variance(std::pow(10, mix(tick) % 400 / 100.0 - 3));
            d_decoder->set_amplitude(d_estimator->level().amplitude);
            d_decoder->_post(pmt::mp("noise"),
                             pmt::from_double(d_decoder->noise_variance()));
            std::this_thread::sleep_for(std::chrono::milliseconds(2));
            if (std::exchange(seen, d_checked) != d_checked)
                progressed = clock::now();
        }
        return d_checked == frames;
    }

    const uint64_t d_frames;
    std::vector<float> d_noise;
    const gr::top_block_sptr d_top = gr::make_top_block("soak");
    const noise_estimator_ff::sptr d_estimator = noise_estimator_ff::make(n);
    const decoder_fb::sptr d_decoder = decoder_fb::make(code(3, 7));
    std::atomic<uint64_t> d_allowed = 0;
    std::atomic<uint64_t> d_checked = 0;
    gr::block_sptr d_source;
    bool d_wrong = false;
    uint64_t d_errors[2] = {};
    uint64_t d_clean_errors = 0;
};

} // namespace

int main(int argc, char** argv)
{
    const double frames = argc == 2 ? std::strtod(argv[1], nullptr) : 0;
    if (!(frames >= 2 * cycle && frames <= 1e15)) {
        std::cerr << "Usage: soak FRAMES, at least " << 2 * cycle << '\n';
        return 2;
    }
    // Both halves must see the same SNRs.
    return soak(static_cast<uint64_t>(frames) / (2 * cycle) * (2 * cycle)).run() ? 0 : 1;
}
