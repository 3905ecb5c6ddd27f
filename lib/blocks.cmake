# SPDX-License-Identifier: GPL-3.0-or-later
# The GNU Radio blocks, the sync words of the framer and deframer, and the tables for firmware.
add_library(
    reedmuller-blocks OBJECT
    blocks/burst_rx_impl.cc
    blocks/burst_tx_impl.cc
    blocks/decoder_fb_impl.cc
    blocks/decoder_pdu_impl.cc
    blocks/deframer_ff_impl.cc
    blocks/encoder_bb_impl.cc
    blocks/encoder_pdu_impl.cc
    blocks/fec_decoder_impl.cc
    blocks/fec_encoder_impl.cc
    blocks/framed_block.cc
    blocks/framer_bb_impl.cc
    blocks/metadata.cc
    blocks/noise_estimator_blk_impl.cc
    blocks/stats_to_streams_impl.cc
    firmware/encoder_tables.cc
    framing/deframer.cc
    framing/sync_correlator.cc
    framing/sync_word.cc)
target_link_libraries(reedmuller-blocks PUBLIC reedmuller-core gnuradio::gnuradio-fec)
