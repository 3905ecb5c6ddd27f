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
-   id: modulation
    label: Modulation
    dtype: enum
    default: bpsk
    options: [bpsk, gmsk]
    option_labels: [BPSK or QPSK, GMSK]
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if sample_rate else 'part' }
-   id: symbol_rate
    label: Symbol Rate (Hz)
    dtype: raw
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
- ${ not symbol_rate or all(0 < 2 * rate <= sample_rate for rate in (symbol_rate if isinstance(symbol_rate, (list, tuple)) else [symbol_rate])) }
- ${ 2 * abs(offset) <= sample_rate and search >= 0 }

templates:
    imports: from gnuradio import reedmuller
    make: |-
        reedmuller.burst_rx(
            ${code}, ${samples_per_symbol}, sample_rate=(${sample_rate}) or None,
            symbol_rate=(${symbol_rate}) or None, offset=${offset}, search=${search},
            modulation='${modulation}', **${options})
    callbacks:
    - set_offset(${offset})

documentation: |-
    Receives the bursts of a Reed-Muller Burst Transmitter or of an FSK chip, at any signal level. The symbol rate must match that of the transmitter.

    Modulation: the header of each burst tells BPSK from QPSK. GMSK needs its own setting, which reads either sense of the deviation.

    Code: the header of each burst names its packet code or its Reed-Muller code, so None receives all of these, even if the transmitter changes its code. Give a code only if the transmitter uses one checked, sized or standard code of a fixed size. If you give a code of a fixed size, the receiver refuses bursts in other such codes, but still receives every packet code. A running block cannot take a new code.

    Sample Rate: the next three parameters need it. Each of them is off at 0.

    Symbol Rate: replaces Samples per Symbol. It need not divide the sample rate. With a list such as [1220.7, 9521.5], the receiver listens at each rate.

    Offset: how far the signal lies above the centre of the samples. You can change it while the flowgraph runs.

    Search: how far to look to each side of the offset. The receiver always looks at least 5% of the symbol rate to each side.

    The port "out" has the packets that pass their CRC. The port "symbols" has the synchronised symbols, for a constellation plot. The port "stats" has a dictionary for each burst, with ok, esn0_db, frequency_offset, frequency_drift, delay_spread, carriers_removed and symbol_rate.

    Decoder Options: the id of a Reed-Muller Decoder Options block, or a dict such as {'preset': 'paper'}.

file_format: 1
