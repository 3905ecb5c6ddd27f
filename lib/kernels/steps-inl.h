// SPDX-License-Identifier: GPL-3.0-or-later

// The step_kernels work on a frame in 8 bits, so a vector holds four times as much of it.

template <bool KeepSigns>
HWY_INLINE void round_to_steps(const float* y, std::size_t size, float gain, int8_t* out)
{
    const hn::Rebind<int8_t, decltype(i32)> bytes;
    // Adding 1.5 * 2^23 leaves the nearest integer in the low bits of a float.
    const floats magic = hn::Set(f32, 12582912.0F);
    for (std::size_t i = 0; i < size; i += slot_lanes)
        for (std::size_t at = i; at < i + slot_lanes; at += float_lanes) {
            const floats sample = hn::LoadU(f32, y + at);
            floats scaled = hn::Mul(sample, hn::Set(f32, gain));
            if constexpr (KeepSigns) {
                const floats size_or_one = hn::Max(hn::Abs(scaled), hn::Set(f32, 1));
                scaled = hn::IfThenZeroElse(hn::Eq(sample, hn::Zero(f32)),
                                            hn::CopySignToAbs(size_or_one, scaled));
            }
            const auto rounded = hn::Sub(hn::BitCast(i32, hn::Add(scaled, magic)),
                                         hn::BitCast(i32, magic));
            hn::StoreU(hn::DemoteTo(bytes, rounded), bytes, out + at);
        }
}

inline std::size_t
quantise(const float* y, std::size_t size, float gain, bool keep_signs, int8_t* out)
{
    if (keep_signs)
        round_to_steps<true>(y, size, gain, out);
    else
        round_to_steps<false>(y, size, gain, out);
    std::size_t strong = 0;
    for (std::size_t i = 0; i < size; i += row_lanes) {
        const auto magnitude = magnitude_of(hn::LoadU(i8, out + i));
        strong += hn::CountTrue(
            u8, hn::Eq(hn::Max(magnitude, hn::Set(u8, faint_steps)), magnitude));
    }
    return strong;
}

inline reliability
weigh(const int8_t* steps, std::size_t size, uint8_t clip, float nats_per_step)
{
    // ln(1 + exp(-x)) is within 0.006 of ln(2) max(0, 1 - x / 10.7)^8. A table of 16 bins
    // holds it, and they are as narrow as lets the last reach where it rounds to 0.
    constexpr float fit_nats = 10.7F, reach_nats = 5.8F, unit = ln2 / 255;
    const int shift = (nats_per_step < reach_nats / 15) +
                      (nats_per_step < reach_nats / 30) +
                      (nats_per_step < reach_nats / 60);
    const float width = 1 << shift,
                slope = std::min(nats_per_step, fit_nats) * (1 / fit_nats);
    alignas(16) int8_t table[16];
    for (std::size_t bin = 0; bin < 16; bin += float_lanes) {
        const floats centre = hn::Add(hn::Mul(hn::Iota(f32, bin), hn::Set(f32, width)),
                                      hn::Set(f32, (width - 1) / 2));
        floats power =
            hn::Max(hn::Sub(hn::Set(f32, 1), hn::Mul(centre, hn::Set(f32, slope))),
                    hn::Zero(f32));
        power = hn::Mul(power, power);
        power = hn::Mul(power, power);
        const auto entry =
            hn::ConvertTo(i32,
                          hn::Add(hn::Mul(hn::Mul(power, power), hn::Set(f32, 255)),
                                  hn::Set(f32, 0.5F)));
        const hn::Rebind<uint8_t, decltype(i32)> bytes;
        hn::StoreU(
            hn::DemoteTo(bytes, entry), bytes, reinterpret_cast<uint8_t*>(table) + bin);
    }

    const hn::Repartition<uint64_t, decltype(i8)> u64;
    const auto entropies = hn::BitCast(u8, hn::LoadDup128(i8, table));
    auto clipped = hn::Zero(u64), min_entropy = hn::Zero(u64);
    const std::size_t whole = (size + row_lanes - 1) / row_lanes * row_lanes;
    for (std::size_t i = 0; i < whole; i += row_lanes) {
        const auto magnitude =
            hn::IfThenElseZero(hn::FirstN(u8, std::min(size - i, row_lanes)),
                               magnitude_of(hn::LoadU(i8, steps + i)));
        const auto bin = hn::Min(hn::ShiftRightSame(magnitude, shift), hn::Set(u8, 15));
        clipped = hn::Add(clipped, hn::SumsOf8(hn::Min(magnitude, hn::Set(u8, clip))));
        min_entropy =
            hn::Add(min_entropy, hn::SumsOf8(hn::TableLookupBytes(entropies, bin)));
    }
    const uint64_t both =
        hn::GetLane(hn::SumOfLanes(u64, hn::Or(clipped, hn::ShiftLeft<32>(min_entropy))));
    const int of_zero = static_cast<uint8_t>(table[0]);
    return { static_cast<float>(static_cast<int32_t>(both)),
             unit * static_cast<int32_t>((both >> 32) - (whole - size) * of_zero),
             unit * of_zero };
}
