// SPDX-License-Identifier: GPL-3.0-or-later

// These are the frame_kernels, which read the float samples of one frame.

//! Sums floats in 16 strands, so that their order is the same at any vector width.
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
    auto zeros = hn::Zero(i32);
    for (std::size_t i = 0; i < size; i += slot_lanes)
        for (std::size_t v = 0; v < ordered_sum::vectors; ++v) {
            const floats magnitude = hn::Abs(hn::LoadU(f32, y + i + v * float_lanes));
            sum.add(v, magnitude);
            zeros = hn::Sub(
                zeros,
                hn::VecFromMask(i32, hn::Eq(hn::BitCast(i32, magnitude), hn::Zero(i32))));
        }
    return { sum.total(),
             static_cast<std::size_t>(hn::GetLane(hn::SumOfLanes(i32, zeros))) };
}

inline float peak(const float* y, std::size_t size)
{
    floats most = hn::Zero(f32);
    for (std::size_t i = 0; i < size; i += float_lanes)
        most = hn::Max(most, hn::Abs(hn::LoadU(f32, y + i)));
    return hn::GetLane(hn::MaxOfLanes(f32, most));
}

inline std::size_t count_below(const float* y, std::size_t size, float limit)
{
    std::size_t count = 0;
    for (std::size_t i = 0; i < size; i += float_lanes)
        count += hn::CountTrue(
            f32, hn::Lt(hn::Abs(hn::LoadU(f32, y + i)), hn::Set(f32, limit)));
    return count;
}

inline void normalise(
    const float* y, std::size_t size, float unit, float most, float certain, float* out)
{
    for (std::size_t i = 0; i < size; i += float_lanes) {
        const floats sample = hn::LoadU(f32, y + i), magnitude = hn::Abs(sample);
        const floats scaled =
            hn::Min(hn::Div(magnitude, hn::Set(f32, unit)), hn::Set(f32, most));
        const floats kept =
            hn::IfThenElse(hn::IsInf(sample), hn::Set(f32, certain), scaled);
        hn::StoreU(hn::IfThenElseZero(hn::Gt(magnitude, hn::Zero(f32)),
                                      hn::CopySignToAbs(kept, sample)),
                   f32,
                   out + i);
    }
}

inline void accumulate(const float* y, std::size_t size, float* sums)
{
    const auto number = [](floats x)
                            HWY_ATTR { return hn::IfThenZeroElse(hn::IsNaN(x), x); };
    for (std::size_t i = 0; i < size; i += float_lanes)
        hn::StoreU(
            hn::Add(number(hn::LoadU(f32, sums + i)), number(hn::LoadU(f32, y + i))),
            f32,
            sums + i);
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
    const auto add = [&](std::size_t first, std::size_t half) HWY_ATTR {
        int32_t bits = 0;
        std::memcpy(&bits, word + first / 8, sizeof bits);
        for (std::size_t v = 0; v < ordered_sum::vectors; ++v) {
            // Moves each lane's bit to the place of the sign.
            const std::size_t at = half * slot_lanes + v * float_lanes;
            const auto shift = hn::Sub(hn::Set(i32, 31), hn::Iota(i32, at));
            const floats sign = hn::And(
                hn::BitCast(f32, hn::Shl(hn::Set(i32, bits), shift)), hn::SignBit(f32));
            const floats against = hn::Xor(hn::LoadU(f32, y + first + at), sign);
            // Max() treats NaN differently on each instruction set.
            sum.add(v, hn::IfThenElseZero(hn::Gt(against, hn::Zero(f32)), against));
        }
    };
    std::size_t first = 0;
    for (; first + 2 * slot_lanes <= size; first += 2 * slot_lanes) {
        add(first, 0);
        add(first, 1);
    }
    if (first < size)
        add(first, 0);
    return sum.total();
}
