id: reedmuller_burst_rx
label: Reed-Muller Burst Receiver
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
-   id: options
    label: Decoder Options
    dtype: raw
    default: '{}'
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: message
    id: out
    optional: true
-   domain: message
    id: symbols
    optional: true
-   domain: message
    id: stats
    optional: true

asserts:
- ${ isinstance(code, reedmuller.code) }
- ${ isinstance(options, dict) }
- ${ 2 <= samples_per_symbol <= 64 }

templates:
    imports: from gnuradio import reedmuller
    make: reedmuller.burst_rx(${code}, ${samples_per_symbol}, **${options})

documentation: |-
    Receives the bursts of a Reed-Muller Burst Transmitter, BPSK or QPSK, at any level and up to 5% of the symbol rate off frequency. Code and Samples per Symbol must match it.

    out: the packets that pass their CRC. symbols: the synchronised symbols, for a constellation. stats: a dictionary for each burst, with ok, esn0_db and frequency_offset.

    Code: the id of a Reed-Muller Code block, or an expression such as reedmuller.code(3, 8).

    Decoder Options: the id of a Reed-Muller Decoder Options block, or a dict such as {'preset': 'paper'}.

file_format: 1
