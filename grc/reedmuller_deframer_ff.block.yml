id: reedmuller_deframer_ff
label: Reed-Muller Deframer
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
-   id: modulation
    label: Modulation
    dtype: enum
    default: bpsk
    options: [bpsk, qpsk]
    option_labels: [BPSK or FSK, QPSK]
-   id: scramble
    label: Scramble
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

inputs:
-   domain: stream
    dtype: float

outputs:
-   domain: stream
    dtype: float

asserts:
- ${ "For a packet code, use the Reed-Muller PDU Encoder and PDU Decoder." and not isinstance(code, reedmuller.packet_code) }
- ${ isinstance(code, (reedmuller.code, reedmuller.packet_code)) }
- ${ "The Sync Word must be empty, or 24 to 1024 digits that are 0 or 1." and (sync_word == "" or 24 <= len(sync_word) <= 1024 and not sync_word.strip("01")) }

templates:
    imports: from gnuradio import reedmuller
    make: reedmuller.deframer_ff(${code}, ${sync_word}, '${modulation}', ${scramble})

documentation: |-
    Finds each sync word in a stream of soft values, and passes on only the codeword after it. It takes one value for each bit, at any scale, and corrects inverted signs. It goes before the Noise Estimator (Real) and the Reed-Muller Decoder.

    Code, Sync Word and Scramble: the same as in the Reed-Muller Framer. A running block cannot take a new code.

    Modulation: for QPSK, give it the real and the imaginary part of each symbol in turn. It then also corrects any rotation by 90 degrees, and swapped I and Q.

    Each frame gets the tag input_offset, which is the place of its first value in the input stream.

    A few places in a million look like the sync word by chance, and give a false frame. With a checked code, the decoder marks such a frame as not ok.

file_format: 1
