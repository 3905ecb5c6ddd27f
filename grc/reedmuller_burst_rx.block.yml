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
    hide: ${ 'all' if symbol_rate else 'none' }
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if sample_rate else 'part' }
-   id: symbol_rate
    label: Symbol Rate (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if symbol_rate else 'part' }
-   id: offset
    label: Offset (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if offset else 'part' }
-   id: search
    label: Search (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if search else 'part' }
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
- ${ code is None or isinstance(code, (reedmuller.code, reedmuller.packet_code)) }
- ${ isinstance(options, dict) }
- ${ 2 <= samples_per_symbol <= 64 }
- ${ sample_rate > 0 or not (sample_rate or symbol_rate or offset or search) }
- ${ 0 <= 2 * symbol_rate <= sample_rate and 2 * abs(offset) <= sample_rate and search >= 0 }

templates:
    imports: from gnuradio import reedmuller
    make: |-
        reedmuller.burst_rx(
            ${code}, ${samples_per_symbol}, sample_rate=(${sample_rate}) or None,
            symbol_rate=(${symbol_rate}) or None, offset=${offset}, search=${search}, **${options})

documentation: |-
    Receives the bursts of a Reed-Muller Burst Transmitter, BPSK or QPSK, at any level. The code and the symbol rate must match it.

    Sample Rate: needed for the next three, which are off at 0. Symbol Rate: in place of Samples per Symbol; it need not divide the sample rate. Offset: how far the signal lies above the centre. Search: how far to look to each side of that; it is never less than 5% of the symbol rate.

    out: the packets that pass their CRC. symbols: the synchronised symbols, for a constellation. stats: a dictionary for each burst, with ok, esn0_db, frequency_offset, frequency_drift, delay_spread and carriers_removed.

    Code: the id of a Reed-Muller Code block, or an expression such as reedmuller.code(3, 8). With None it reads what each header names.

    Decoder Options: the id of a Reed-Muller Decoder Options block, or a dict such as {'preset': 'paper'}.

file_format: 1
