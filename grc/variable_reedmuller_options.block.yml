id: variable_reedmuller_options
label: Reed-Muller Decoder Options
category: '[Reed-Muller]'
flags: [show_id, python]

parameters:
-   id: preset
    label: Preset
    dtype: string
    default: default
    options: [default, thorough, paper]
    option_labels: [Default, Thorough, Paper]
-   id: max_error_probability
    label: Max Error Probability
    dtype: raw
    default: None
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part
-   id: permutations
    label: Permutations
    dtype: raw
    default: None
    hide: part
    category: Advanced
-   id: group
    label: Group
    dtype: raw
    default: None
    options: ['None', "'affine'", "'layers'"]
    option_labels: [Preset, Affine, Layers]
    hide: part
    category: Advanced
-   id: fast_nodes
    label: Fast Nodes
    dtype: raw
    default: None
    options: ['None', 'True', 'False']
    option_labels: [Preset, 'Yes', 'No']
    hide: part
    category: Advanced
-   id: engine
    label: Engine
    dtype: raw
    default: None
    options: ['None', "'simd'", "'volk'"]
    option_labels: [Preset, SIMD, VOLK]
    hide: part
    category: Advanced
-   id: branch_and_bound
    label: Branch and Bound
    dtype: raw
    default: None
    options: ['None', 'True', 'False']
    option_labels: [Preset, 'Yes', 'No']
    hide: part
    category: Advanced
-   id: threshold_probability
    label: Threshold Probability
    dtype: raw
    default: None
    hide: part
    category: Advanced
-   id: threshold_method
    label: Threshold Method
    dtype: string
    default: exact
    options: [exact, clt]
    option_labels: [Exact, Normal approximation]
    hide: part
    category: Advanced
-   id: repetitions
    label: Repetitions
    dtype: raw
    default: None
    hide: part
    category: Advanced
-   id: acceptance_level
    label: Acceptance Level
    dtype: raw
    default: None
    hide: part
    category: Advanced
-   id: allowed_messages
    label: Allowed Messages
    dtype: raw
    default: None
    hide: part
    category: Advanced
-   id: seed
    label: Seed
    dtype: int
    default: '1'
    hide: part
    category: Advanced
value: ${ dict(preset=preset, permutations=permutations, group=group, fast_nodes=fast_nodes, engine=engine, branch_and_bound=branch_and_bound, threshold_probability=threshold_probability, threshold_method=threshold_method, repetitions=repetitions, acceptance_level=acceptance_level, allowed_messages=allowed_messages, seed=seed, threads=threads,
    max_error_probability=max_error_probability) }

asserts:
- ${ permutations is None or 1 <= permutations <= 262144 }
- ${ repetitions is None or 0 <= repetitions <= 262144 }
- ${ not threshold_probability or 1e-12 <= threshold_probability <= 0.5 }
- ${ acceptance_level is None or 0 <= acceptance_level <= 10000 }
- ${ max_error_probability is None or 0 <= max_error_probability <= 1 }
- ${ seed >= 0 }
- ${ 1 <= threads <= 256 }

templates:
    imports: from gnuradio import reedmuller
    var_make: |-
        self.${id} = ${id} = {
            'preset': ${preset},
            'permutations': ${permutations},
            'group': ${group},
            'fast_nodes': ${fast_nodes},
            'engine': ${engine},
            'branch_and_bound': ${branch_and_bound},
            'threshold_probability': ${threshold_probability},
            'threshold_method': ${threshold_method},
            'repetitions': ${repetitions},
            'acceptance_level': ${acceptance_level},
            'allowed_messages': ${allowed_messages},
            'seed': ${seed},
            'threads': ${threads},
            'max_error_probability': ${max_error_probability}}

documentation: |-
    Settings for a Reed-Muller decoder. Enter this block's id as the decoder's Decoder Options. Most flowgraphs need none. A running decoder keeps the options that it started with.

    Preset: Default is fast, and makes few more errors than a perfect decoder. Thorough takes more time to make fewer errors with long codes. Paper is the decoder of Kamenev et al.

    Max Error Probability: a frame is not ok if the probability that it is wrong is higher than this. None leaves it to the code: 0.5 for checked codes, and 1 (no limit) for other codes.

    Threads: how many processor cores may share a large batch of frames.

    The Advanced tab is for experiments. There, None or Preset keeps the preset's value. A pass is one attempt to decode a frame, with its bits in another order.

    Permutations: the most passes for one frame.

    Group: where those orders come from. Affine has all the symmetries of the code, and Layers has only those of the paper.

    Fast Nodes: decode the simplest parts of the code exactly, in one step.

    Engine: SIMD works in 8-bit integers and is faster. VOLK works in floats and counts its operations.

    Branch and Bound: give up a pass as soon as it cannot beat the best one.

    Threshold Probability: how often a right frame may be rejected for fitting the noise level too badly; 0 is off. Threshold Method chooses between the exact distribution and its normal approximation.

    Repetitions: stop when this many passes have found the best codeword; 0 is off.

    Acceptance Level: stop when the natural logarithm of the best codeword's odds reaches this; 0 is off.

    Allowed Messages: for a code with k <= 16, a list of the only messages that can be sent, as integers with the first bit highest.

    Seed: chooses the orders. The same seed always gives the same results.

file_format: 1
