id: reedmuller_framer_bb
label: Reed-Muller Framer
category: '[Reed-Muller]'

parameters:
-   id: code
    label: Code
    dtype: raw
    default: reedmuller.code(3, 8)
-   id: sync_word
    label: Sync Word
    dtype: string
    default: ''
    hide: ${ 'none' if sync_word else 'part' }
-   id: packed
    label: Output
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Unpacked bits, Packed bytes]
-   id: scramble
    label: Scramble
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

inputs:
-   domain: stream
    dtype: byte

outputs:
-   domain: stream
    dtype: byte

asserts:
- ${ "For a packet code, use the Reed-Muller PDU Encoder and PDU Decoder." and not isinstance(code, reedmuller.packet_code) }
- ${ isinstance(code, (reedmuller.code, reedmuller.packet_code)) }
- ${ "The Sync Word must be empty, or 24 to 1024 digits that are 0 or 1." and (sync_word == "" or 24 <= len(sync_word) <= 1024 and not sync_word.strip("01")) }

templates:
    imports: from gnuradio import reedmuller
    make: reedmuller.framer_bb(${code}, ${sync_word}, ${packed}, ${scramble})

documentation: |-
    Puts a sync word before each codeword, so that the Reed-Muller Deframer can find the codeword. It goes after the Reed-Muller Encoder.

    Code: the id of a Reed-Muller Code block. A running block cannot take a new code.

    Sync Word: leave it empty for the default word of 64 bits, or enter your own 0s and 1s.

    Scramble: choose Yes here and in the deframer, unless the other end is already built without it. Data that is mostly zeros otherwise gives long runs of equal bits, which upset a receiver's loops.

    Output: choose Packed bytes for Constellation Modulator and GMSK Mod, and Unpacked bits for Chunks to Symbols. Turn off the modulator's Differential Encoding.

file_format: 1
