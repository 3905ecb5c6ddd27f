id: reedmuller_decoder_fb
label: Reed-Muller Decoder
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
-   id: noise_variance
    label: Noise Variance
    dtype: float
    default: '0'
-   id: amplitude
    label: Amplitude
    dtype: float
    default: '1'
    hide: part
-   id: frame_tag
    label: Frame Tag
    dtype: string
    default: ''
    hide: ${ 'none' if frame_tag else 'part' }
-   id: result_tags
    label: Result Tags
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part

inputs:
-   domain: stream
    dtype: float
-   domain: message
    id: noise
    optional: true

outputs:
-   domain: stream
    dtype: byte
-   domain: message
    id: stats
    optional: true

asserts:
- ${ "For a packet code, use the Reed-Muller PDU Encoder and PDU Decoder." and not isinstance(code, reedmuller.packet_code) }
- ${ isinstance(code, (reedmuller.code, reedmuller.packet_code)) }
- ${ isinstance(options, dict) }
- ${ noise_variance >= 0 }
- ${ amplitude > 0 }

templates:
    imports: from gnuradio import reedmuller
    make: |-
        reedmuller.decoder_fb(${code}, ${frame_tag}, ${result_tags}, **${options})
        self.${id}.set_noise_variance(${noise_variance})
        self.${id}.set_amplitude(${amplitude})
    callbacks:
    - set_noise_variance(${noise_variance})
    - set_amplitude(${amplitude})

documentation: |-
    Decodes each n soft values, positive for a 1 and at any scale, into k unpacked bits. Put a Reed-Muller Deframer before it, which finds the frames and corrects inverted signs.

    Code: the id of a Reed-Muller Code block, or an expression such as reedmuller.code(3, 8). A running block cannot take a new code.

    Decoder Options: the id of a Reed-Muller Decoder Options block, or a dict such as {'preset': 'paper'}.

    Noise Variance: per real dimension, for a signal of +-Amplitude; 0 is unknown. Knowing it saves time. The tags or messages of a Noise Estimator override both.

    Frame Tag: a tag with this key starts a frame, and drops an unfinished one. It aligns frames, but does not drop the noise between them. After a Deframer you do not need it.

    Result Tags: puts ok and error_probability on the first bit of each frame.

    The port stats sends a dictionary for each frame, with ok, error_probability, metric, threshold, permutations and noise_variance.

file_format: 1
