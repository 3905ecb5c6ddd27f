id: reedmuller_encoder_pdu
label: Reed-Muller PDU Encoder
category: '[Reed-Muller]'

parameters:
-   id: code
    label: Code
    dtype: raw
    default: reedmuller.code(3, 8)
-   id: packed
    label: Packets
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: [Bytes, Bits]
-   id: pad
    label: Padding
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: [A 1 then zeros, None]

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: out
    optional: true

asserts:
- ${ isinstance(code, (reedmuller.code, reedmuller.packet_code)) }

templates:
    imports: from gnuradio import reedmuller
    make: reedmuller.encoder_pdu(${code}, ${packed}, ${pad})

documentation: |-
    Encodes each packet into whole codewords, as unpacked bits. Metadata passes through.

    Code: the id of a Reed-Muller Code block, or an expression such as reedmuller.code(3, 8). A running block cannot take a new code.

    Packets: bytes, highest bit first, or unpacked bits. Padding fills the last codeword so that the decoder finds the length again; with None, a packet must be whole messages. A malformed PDU is logged and skipped.

file_format: 1
