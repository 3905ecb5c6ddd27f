id: reedmuller_noise_estimator_cf
label: Noise Estimator (Complex)
category: '[Reed-Muller]'

parameters:
-   id: modulation
    label: Modulation
    dtype: enum
    default: bpsk
    options: [bpsk, qpsk]
    option_labels: [BPSK, QPSK]
-   id: frame_length
    label: Frame Length
    dtype: int
    default: '256'
-   id: window
    label: Window
    dtype: int
    default: '65536'

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: float
-   domain: message
    id: noise
    optional: true

asserts:
- ${ 1 <= frame_length <= 2**20 }
- ${ 16 <= window <= 2**26 }

templates:
    imports: from gnuradio import reedmuller
    make: reedmuller.noise_estimator_cf(${frame_length}, ${window}, '${modulation}')

documentation: |-
    Turns carrier-locked symbols into soft values without delay, and estimates their noise variance and amplitude. QPSK gives the real part, then the imaginary.

    The estimate goes out as the tags noise_variance, amplitude and uncertainty_db, which the Reed-Muller Decoder obeys, and on the port noise.

    Frame Length: tags fall on multiples of it. Use the code's n.

    Window: soft values to average over. It restarts by itself after a sudden change.

file_format: 1
