id: reedmuller_decoder_pdu
label: Reed-Muller PDU Decoder
category: '[Reed-Muller]'

parameters:
-   id: code
    label: Code
    dtype: raw
    default: reedmuller.code(3, 8)
-   id: options
    label: Decoder Options
    dtype: raw
    default: '{}'
    hide: part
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
- ${ isinstance(options, dict) }

templates:
    imports: from gnuradio import reedmuller
    make: reedmuller.decoder_pdu(${code}, ${packed}, ${pad}, **${options})

documentation: |-
    Decodes each PDU of float soft values, positive for a 1. It reads noise_variance and amplitude from the metadata, and adds ok, metric and permutations.

    Code: the id of a Reed-Muller Code block, or an expression such as reedmuller.code(3, 8). A running block cannot take a new code.

    Decoder Options: the id of a Reed-Muller Decoder Options block, or a dict such as {'preset': 'paper'}.

    Packets: bytes, highest bit first, or unpacked bits. Padding fills the last codeword so that the decoder finds the length again; with None, a packet must be whole messages. A malformed PDU is logged and skipped.

file_format: 1
