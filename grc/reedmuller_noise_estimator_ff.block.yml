id: reedmuller_noise_estimator_ff
label: Noise Estimator (Real)
category: '[Reed-Muller]'

parameters:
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
    dtype: float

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
    make: reedmuller.noise_estimator_ff(${frame_length}, ${window})

documentation: |-
    Passes real BPSK through without delay, and estimates its noise variance and amplitude.

    The estimate goes out as the tags noise_variance, amplitude and uncertainty_db, which the Reed-Muller Decoder obeys, and on the port noise.

    Frame Length: tags fall on multiples of it. Use the code's n.

    Window: soft values to average over. It restarts by itself after a sudden change.

file_format: 1
