// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/carrier_path.h"
#include "receiver/cell_likelihood.h"
#include "receiver/von_mises.h"

namespace gr::reedmuller {

/*!
 * \brief Searches for the path of a carrier, one cell at a time.
 *
 * Each survivor is a Kalman filter for the phase, the frequency and its drift, with its
 * own idea of how the carrier moves. The likeliest survivor also tries the other kinds of
 * movement, and steps of the frequency. Only the best are kept (a Gaussian-sum filter,
 * pruned by the M-algorithm). A loop would slip for good at the SNR where these codes
 * work, but here the right path is still among the survivors. Phases are in radians, and
 * times in cells.
 */
class path_beam
{
public:
    struct survivor {
        std::array<double, 3> mean{}; //!< The phase, the frequency and the drift.
        //! The upper half of their covariance: 00, 01, 02, 11, 12 and 22.
        std::array<double, 6> covariance{};
        double nats = 0;
        int movement = 0;
        int record = -1; //!< Of its latest cell.
        bool has_stepped = false;
    };

    //! The paths that are searched. The last two take ten times as long as the first.
    enum class reach {
        curves, //!< A frequency that is steady, drifts or bends, and a phase that
                //!< wanders.
        slips,  //!< The same, and the next best paths, for a signal that is too weak to
                //!< choose.
        steps,  //!< The same as the first, and steps of the frequency.
    };

    //! The frequency in the middle of the preamble must be near 0.
    explicit path_beam(reach paths);

    //! The oscillator that a cell's symbols were mixed with.
    struct oscillator {
        double phase; //!< In the middle of the cell.
        double frequency;
    };

    //! Takes the next cell, whose middle lies at `time`.
    void advance(cell_likelihood& cell, double time, oscillator mixed);

    const survivor& best() const { return d_survivors.front(); }

    std::size_t survivors() const { return d_survivors.size(); }

    //! A survivor's path through the latest `cells`, smoothed. The best has the rank 0.
    carrier_path path(std::size_t cells, std::size_t rank = 0) const;

private:
    //! What the smoother needs of one survivor in one cell.
    struct record {
        double phase;             //!< As predicted.
        std::array<float, 3> row; //!< The covariance of that phase with the state.
        float pull;               //!< The gradient of the log-likelihood.
        float stiffness;          //!< Its curvature.
        int before;
        bool lost;
    };
    struct branch {
        const survivor* parent;
        angle_update update;
    };

    void add_changes();
    void add_steps(survivor parent);
    void branch_out(const survivor& predicted,
                    const cell_likelihood::sums& cell,
                    double mixed_phase);
    void measure(const survivor& predicted,
                 angle_update part,
                 const cell_likelihood::sums& cell,
                 double mixed_phase);
    void keep_best();

    const reach d_reach;
    std::vector<survivor> d_survivors; //!< The best first.
    std::vector<branch> d_branches;
    std::vector<survivor> d_kept;
    std::vector<record> d_records;
    std::vector<double> d_times;
};

} // namespace gr::reedmuller
