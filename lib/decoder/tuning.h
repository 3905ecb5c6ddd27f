// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

namespace gr::reedmuller {

//! The numbers of a decoder that presets.cc chooses by the code, and that no option sets.
struct decoder_tuning {
    float correction_nats = 0; //!< Where the correction of min-sum ends; 0 is none.
    float dither = 0; //!< In standard deviations of the noise at the working SNR.
    float full_dither_pass = 16;
    //! A late pass is less likely to find a word that is still unseen, so it is worth
    //! less (diminishing returns). The stop divides the odds of such a word by the passes
    //! to this power.
    float discount_exponent = 0;
    //! Whatever the discount, an unseen better word must be this many nats unlikely.
    float undiscounted_nats = 0;
    //! By how many steps the late passes are pulled towards their guide. With 0, a search
    //! has no late passes.
    float pull_steps = 0;
    float late_return = 1;       //!< For how many returns that of a late pass counts.
    float first_nested_pass = 0; //!< The first with ensembles inside the tree; 0 is none.
    bool paper = false;          //!< Whether the paper_rules apply.
};

} // namespace gr::reedmuller
