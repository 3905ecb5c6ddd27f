// SPDX-License-Identifier: GPL-3.0-or-later

#include "common/gaussian.h"

#include "kernels/highway_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "common/gaussian.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::reedmuller::apps::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t streams = gaussian_source::block / 2;
constexpr hn::CappedTag<uint32_t, streams> u32;
constexpr hn::RebindToSigned<decltype(u32)> i32;
constexpr hn::RebindToFloat<decltype(u32)> f32;
using words = hn::Vec<decltype(u32)>;

//! xoshiro128++ (Blackman and Vigna), one generator in each lane.
HWY_INLINE words next(words* s)
{
    const words result = hn::Add(hn::RotateRight<25>(hn::Add(s[0], s[3])), s[0]);
    const words shifted = hn::ShiftLeft<9>(s[1]);
    s[2] = hn::Xor(s[2], s[0]);
    s[3] = hn::Xor(s[3], s[1]);
    s[1] = hn::Xor(s[1], s[2]);
    s[0] = hn::Xor(s[0], s[3]);
    s[2] = hn::Xor(s[2], shifted);
    s[3] = hn::RotateRight<21>(s[3]);
    return result;
}

void box_muller(uint32_t* state, float* out, std::size_t count)
{
    for (std::size_t lane = 0; lane < streams; lane += hn::Lanes(u32)) {
        words s[4];
        for (std::size_t i = 0; i < 4; ++i)
            s[i] = hn::LoadU(u32, state + i * streams + lane);
        for (std::size_t i = lane; i < count; i += gaussian_source::block) {
            const words a = next(s), b = next(s);
            const auto odd = hn::Or(hn::ShiftRight<1>(a), hn::Set(u32, 1));
            const auto uniform = hn::Mul(hn::ConvertTo(f32, hn::BitCast(i32, odd)),
                                         hn::Set(f32, 0x1p-31F));
            const auto square =
                hn::Max(hn::Mul(hn::Log(f32, uniform), hn::Set(f32, -2)), hn::Zero(f32));
            // A spare bit mirrors the half circle of angles.
            const auto radius =
                hn::Xor(hn::Sqrt(square), hn::BitCast(f32, hn::ShiftLeft<31>(a)));
            const auto angle = hn::Mul(hn::ConvertTo(f32, hn::BitCast(i32, b)),
                                       hn::Set(f32, M_PI * 0x1p-32));
            hn::StoreU(hn::Mul(radius, hn::Sin(f32, angle)), f32, out + i);
            hn::StoreU(hn::Mul(radius, hn::Cos(f32, angle)), f32, out + i + streams);
        }
        for (std::size_t i = 0; i < 4; ++i)
            hn::StoreU(s[i], u32, state + i * streams + lane);
    }
}

} // namespace gr::reedmuller::apps::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::reedmuller::apps {

HWY_EXPORT(box_muller);

gaussian_source::gaussian_source(std::mt19937_64& seeds)
{
    for (uint32_t& word : d_state)
        word = seeds();
}

void gaussian_source::fill(float* out, std::size_t count)
{
    HWY_DYNAMIC_DISPATCH(box_muller)
    (d_state.data(), out, (count + block - 1) / block * block);
}

} // namespace gr::reedmuller::apps
#endif
