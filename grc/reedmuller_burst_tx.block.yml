id: reedmuller_burst_tx
label: Reed-Muller Burst Transmitter
category: '[Reed-Muller]'

parameters:
-   id: code
    label: Code
    dtype: raw
    default: reedmuller.code(3, 8)
-   id: samples_per_symbol
    label: Samples per Symbol
    dtype: int
    default: '4'
-   id: modulation
    label: Modulation
    dtype: enum
    default: bpsk
    options: [bpsk, qpsk, gmsk]
    option_labels: [BPSK, QPSK, GMSK]
-   id: continuous
    label: Between Bursts
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Nothing, Silence]

inputs:
-   domain: message
    id: in

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ isinstance(code, (reedmuller.code, reedmuller.packet_code)) }
- ${ 2 <= samples_per_symbol <= 64 }

templates:
    imports: from gnuradio import reedmuller
    make: reedmuller.burst_tx(${code}, ${samples_per_symbol}, '${modulation}', ${continuous})
    callbacks:
    - set_code(${code})

documentation: |-
    Sends each PDU of up to 4095 bytes as a burst of complex baseband, with preamble, header, pilots, CRC and pulse shaping. A burst carries the tags tx_sob, packet_len and tx_eob.

    Modulation: GMSK has a constant envelope, like the signal of an FSK chip. The receiver must be set to GMSK too.

    Between Bursts: choose Silence before a radio, whose driver keeps the end of a burst until a buffer is full.

    Code: the id of a Reed-Muller Code block, or an expression such as reedmuller.packet_code(1 / 4, checked=True). You can change the code while the flowgraph runs. The change applies from the next packet on.

file_format: 1
