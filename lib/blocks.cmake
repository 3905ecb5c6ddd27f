# SPDX-License-Identifier: GPL-3.0-or-later
# The GNU Radio blocks.
add_library(
    reedmuller-blocks OBJECT
    blocks/burst_rx_impl.cc
    blocks/burst_tx_impl.cc
    blocks/decoder_fb_impl.cc
    blocks/decoder_pdu_impl.cc
    blocks/encoder_bb_impl.cc
    blocks/encoder_pdu_impl.cc
    blocks/fec_decoder_impl.cc
    blocks/fec_encoder_impl.cc
    blocks/framed_block.cc
    blocks/metadata.cc
    blocks/noise_estimator_blk_impl.cc
    blocks/stats_to_streams_impl.cc)
target_link_libraries(reedmuller-blocks PUBLIC reedmuller-core gnuradio::gnuradio-fec)
