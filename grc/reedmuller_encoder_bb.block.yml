id: reedmuller_encoder_bb
label: Reed-Muller Encoder
category: '[Reed-Muller]'

parameters:
-   id: code
    label: Code
    dtype: raw
    default: reedmuller.code(3, 8)

inputs:
-   domain: stream
    dtype: byte

outputs:
-   domain: stream
    dtype: byte

asserts:
- ${ "For a packet code, use the Reed-Muller PDU Encoder and PDU Decoder." and not isinstance(code, reedmuller.packet_code) }
- ${ isinstance(code, (reedmuller.code, reedmuller.packet_code)) }

templates:
    imports: from gnuradio import reedmuller
    make: reedmuller.encoder_bb(${code})

documentation: |-
    Encodes each k unpacked bits into n unpacked bits. Tags move with their frame.

    Code: the id of a Reed-Muller Code block, or an expression such as reedmuller.code(3, 8). A running block cannot take a new code.

file_format: 1
