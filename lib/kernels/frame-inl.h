// SPDX-License-Identifier: GPL-3.0-or-later

// The frame_kernels.

//! A float sum in 16 strands, added up in one order whatever the vector width.
class ordered_sum
{
public:
    static constexpr std::size_t vectors = slot_lanes / float_lanes;

    HWY_INLINE ordered_sum()
    {
        for (auto& strand : d_strands)
            strand = hn::Zero(f32);
    }

    HWY_INLINE void add(std::size_t vector, floats terms)
    {
        d_strands[vector] = hn::Add(d_strands[vector], terms);
    }

    HWY_INLINE float total() const
    {
        alignas(64) float x[slot_lanes];
        for (std::size_t i = 0; i < vectors; ++i)
            hn::Store(d_strands[i], f32, x + i * float_lanes);
        const hn::FixedTag<float, 4> quad;
        hn::Store(hn::Add(hn::Add(hn::Load(quad, x), hn::Load(quad, x + 8)),
                          hn::Add(hn::Load(quad, x + 4), hn::Load(quad, x + 12))),
                  quad,
                  x);
        return (x[0] + x[2]) + (x[1] + x[3]);
    }

private:
    floats d_strands[vectors];
};

inline magnitudes measure(const float* y, std::size_t size)
{
    ordered_sum sum;
    floats peak = hn::Zero(f32);
    std::size_t zeros = 0;
    for (std::size_t i = 0; i < size; i += slot_lanes)
        for (std::size_t v = 0; v < ordered_sum::vectors; ++v) {
            const floats magnitude = hn::Abs(hn::LoadU(f32, y + i + v * float_lanes));
            sum.add(v, magnitude);
            peak = hn::Max(peak, magnitude);
            zeros += hn::CountTrue(f32, hn::Eq(magnitude, hn::Zero(f32)));
        }
    return { sum.total(), hn::GetLane(hn::MaxOfLanes(f32, peak)), zeros };
}

inline std::size_t count_below(const float* y, std::size_t size, float limit)
{
    std::size_t count = 0;
    for (std::size_t i = 0; i < size; i += float_lanes)
        count += hn::CountTrue(
            f32, hn::Lt(hn::Abs(hn::LoadU(f32, y + i)), hn::Set(f32, limit)));
    return count;
}

inline reliability weigh(const float* y, std::size_t size, float clip, float llr_per_unit)
{
    // ln(1 + exp(-x)) is within 0.006 of ln(2) max(0, 1 - x / 10.7)^8.
    const floats slope = hn::Set(f32, llr_per_unit / 10.7F);
    ordered_sum clipped, doubt;
    for (std::size_t i = 0; i < size; i += slot_lanes)
        for (std::size_t v = 0; v < ordered_sum::vectors; ++v) {
            const floats magnitude = hn::Abs(hn::LoadU(f32, y + i + v * float_lanes));
            clipped.add(v, hn::Min(magnitude, hn::Set(f32, clip)));
            // The floor keeps the eighth power clear of the slow subnormal numbers.
            floats power = hn::Max(hn::Sub(hn::Set(f32, 1), hn::Mul(magnitude, slope)),
                                   hn::Set(f32, 0.01F));
            power = hn::Mul(power, power);
            power = hn::Mul(power, power);
            doubt.add(v, hn::Mul(power, power));
        }
    return { clipped.total(), 0.693147F * doubt.total() };
}

inline power_sums sum_powers(const float* y, std::size_t size, float gain)
{
    ordered_sum first, second, fourth;
    for (std::size_t i = 0; i < size; i += slot_lanes)
        for (std::size_t v = 0; v < ordered_sum::vectors; ++v) {
            const floats x =
                hn::Mul(hn::LoadU(f32, y + i + v * float_lanes), hn::Set(f32, gain));
            const floats square = hn::Mul(x, x);
            first.add(v, hn::Abs(x));
            second.add(v, square);
            fourth.add(v, hn::Mul(square, square));
        }
    return { first.total(), second.total(), fourth.total() };
}

inline float disagreement(const float* y, std::size_t size, const uint8_t* word)
{
    ordered_sum sum;
    for (std::size_t i = 0; i < size; i += slot_lanes) {
        const auto bits = hn::Set(i32, word[i / 8] | word[i / 8 + 1] << 8);
        for (std::size_t v = 0; v < ordered_sum::vectors; ++v) {
            // Moves each lane's bit to the place of the sign.
            const auto shift = hn::Sub(hn::Set(i32, 31), hn::Iota(i32, v * float_lanes));
            const floats sign =
                hn::And(hn::BitCast(f32, hn::Shl(bits, shift)), hn::SignBit(f32));
            const floats against = hn::Xor(hn::LoadU(f32, y + i + v * float_lanes), sign);
            // Max() treats NaN differently on each instruction set.
            sum.add(v, hn::IfThenElseZero(hn::Gt(against, hn::Zero(f32)), against));
        }
    }
    return sum.total();
}
