// SPDX-License-Identifier: GPL-3.0-or-later

// These lane_kernels move samples into rows and bits out of them.

//! Swaps row and lane within each slot of 16 rows.
HWY_INLINE void transpose(row* x)
{
    // Four perfect shuffles rotate the 8-bit (row, lane) index by half.
    REEDMULLER_UNROLL
    for (int shuffle = 0; shuffle < 4; ++shuffle) {
        row out[16];
        REEDMULLER_UNROLL
        for (std::size_t i = 0; i < 8; ++i) {
            out[2 * i] = hn::InterleaveLower(i8, x[i], x[i + 8]);
            out[2 * i + 1] = hn::InterleaveUpper(i8, x[i], x[i + 8]);
        }
        REEDMULLER_UNROLL
        for (std::size_t i = 0; i < 16; ++i)
            x[i] = out[i];
    }
}

inline void to_rows(const int8_t* const* frames, std::size_t size, int8_t* rows)
{
    for (std::size_t first = 0; first < size; first += 16) {
        row x[16];
        REEDMULLER_UNROLL
        for (std::size_t i = 0; i < 16; ++i) {
            x[i] = load_slots(i8, [=](std::size_t slot) {
                return frames[slot * slot_lanes + i] + first;
            });
        }
        transpose(x);
        REEDMULLER_UNROLL
        for (std::size_t i = 0; i < 16; ++i)
            store_row(x[i], rows, first + i);
    }
}

inline void from_rows(const int8_t* rows, std::size_t size, int8_t* const* frames)
{
    for (std::size_t first = 0; first < size; first += 16) {
        row x[16];
        REEDMULLER_UNROLL
        for (std::size_t i = 0; i < 16; ++i)
            x[i] = load_row(rows, first + i);
        transpose(x);
        alignas(64) int8_t square[16 * row_lanes];
        REEDMULLER_UNROLL
        for (std::size_t i = 0; i < 16; ++i)
            store_row(x[i], square, i);
        for (std::size_t slot = 0; slot < row_lanes; slot += slot_lanes)
            for (std::size_t i = 0; i < 16; ++i)
                std::memcpy(frames[slot + i] + first, square + i * row_lanes + slot, 16);
    }
}

inline void
copy_lanes(const int8_t* from, std::size_t count, const int8_t* chosen, int8_t* to)
{
    const row mask = hn::LoadU(i8, chosen);
    for (std::size_t i = 0; i < count; ++i)
        store_row(hn::IfVecThenElse(mask, load_row(from, i), load_row(to, i)), to, i);
}
