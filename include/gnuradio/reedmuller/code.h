// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/api.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::reedmuller {

class code_model;

/*!
 * \brief A binary block code: RM(r, m), a checked_code(), a sized_code() or a
 * standard_code().
 *
 * Immutable, cheap to copy and safe to share between threads. Bits are unpacked, one
 * to a byte, and only the lowest bit of a byte is read.
 */
class REEDMULLER_API code
{
public:
    static constexpr int max_m = 12;

    /*!
     * \brief RM(r, m): the rows i of [[1,0],[1,1]]^(x m) with popcount(i) >= m - r.
     *
     * A systematic codeword shows the message at those same positions i.
     * \throws std::invalid_argument unless 1 <= m <= max_m and 0 <= r <= m.
     */
    code(int r, int m, bool systematic = false);

    int r() const;         //!< The order, or -1 for any code but RM(r, m).
    int m() const;         //!< log2(n), or -1 likewise.
    std::size_t n() const; //!< Bits in a codeword.
    std::size_t k() const; //!< Bits in a message.
    std::size_t
    d() const;           //!< Minimum distance; only a bound for sized and checked k > 16.
    double rate() const; //!< k / n.
    bool systematic() const;  //!< Whether the message appears in the codeword.
    std::string name() const; //!< Such as "RM(3,8)".

    //! Encodes `frames` messages of k bits into codewords of n bits.
    void encode(const uint8_t* bits, std::size_t frames, uint8_t* words) const;

    //! \throws std::invalid_argument unless `bits` holds whole messages.
    std::vector<uint8_t> encode(const std::vector<uint8_t>& bits) const;

private:
    friend class code_model;
    explicit code(std::shared_ptr<const code_model> model);

    std::shared_ptr<const code_model> d_model;
};

REEDMULLER_API bool operator==(const code& a, const code& b);
REEDMULLER_API bool operator!=(const code& a, const code& b);

//! The name, and "systematic" if that was asked for.
REEDMULLER_API std::string to_string(const code& code);

/*!
 * \brief k message bits in a codeword of n, which starts with them.
 *
 * The codeword carries a few check bits too, by which the decoder knows a wrong word.
 * \throws std::invalid_argument unless 1 <= k <= 1024 and k <= n <= 4096.
 */
REEDMULLER_API code checked_code(int k, int n);

/*!
 * \brief The same without check bits. Use it to read what was stored or sent with it.
 * \throws std::invalid_argument unless 1 <= k <= 1024 and k <= n <= 4096.
 */
REEDMULLER_API code sized_code(int k, int n);

/*!
 * \brief The code that a command line names: "checked,k,n", "r,m", "sized,k,n", or
 * "name[,k[,n]]" for standard_code(). It also reads to_string() back.
 * \throws std::invalid_argument if there is no such code.
 */
REEDMULLER_API code parse_code(const std::string& text, bool systematic = false);

/*!
 * \brief A relative of the Reed-Muller codes from a radio standard.
 *
 * \param name "nr", "lte20", "tfci", "tetra", "dvbs2" or "dvbs2x".
 * \param k the message bits; 0 is the most that the code has.
 * \param n the bits sent, if "nr" or "tfci" is repeated or truncated; 0 is its own.
 * \throws std::invalid_argument for an unknown name or size.
 */
REEDMULLER_API code standard_code(const std::string& name, int k = 0, int n = 0);

} // namespace gr::reedmuller
