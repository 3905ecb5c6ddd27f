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
    dtype: real
    default: '1'
-   id: permutations
    label: Permutations
    dtype: raw
    default: None
    hide: part
-   id: group
    label: Group
    dtype: raw
    default: None
    options: ['None', "'affine'", "'layers'"]
    option_labels: [Preset, Affine, Layers]
    hide: part
-   id: fast_nodes
    label: Fast Nodes
    dtype: raw
    default: None
    options: ['None', 'True', 'False']
    option_labels: [Preset, 'Yes', 'No']
    hide: part
-   id: engine
    label: Engine
    dtype: raw
    default: None
    options: ['None', "'simd'", "'volk'"]
    option_labels: [Preset, SIMD, VOLK]
    hide: part
-   id: branch_and_bound
    label: Branch and Bound
    dtype: raw
    default: None
    options: ['None', 'True', 'False']
    option_labels: [Preset, 'Yes', 'No']
    hide: part
-   id: threshold_probability
    label: Threshold Probability
    dtype: raw
    default: None
    hide: part
-   id: threshold_method
    label: Threshold Method
    dtype: string
    default: exact
    options: [exact, clt]
    option_labels: [Exact, Normal approximation]
    hide: part
-   id: repetitions
    label: Repetitions
    dtype: raw
    default: None
    hide: part
-   id: acceptance_level
    label: Acceptance Level
    dtype: raw
    default: None
    hide: part
-   id: allowed_messages
    label: Allowed Messages
    dtype: raw
    default: None
    hide: part
-   id: seed
    label: Seed
    dtype: int
    default: '1'
    hide: part
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part
value: ${ dict(preset=preset, permutations=permutations, group=group, fast_nodes=fast_nodes, engine=engine, branch_and_bound=branch_and_bound, threshold_probability=threshold_probability, threshold_method=threshold_method, repetitions=repetitions, acceptance_level=acceptance_level, allowed_messages=allowed_messages, seed=seed, threads=threads,
    max_error_probability=max_error_probability) }

asserts:
- ${ permutations is None or 1 <= permutations <= 262144 }
- ${ repetitions is None or 0 <= repetitions <= 262144 }
- ${ not threshold_probability or 1e-12 <= threshold_probability <= 0.5 }
- ${ acceptance_level is None or 0 <= acceptance_level <= 10000 }
- ${ 0 <= max_error_probability <= 1 }
- ${ seed >= 0 }
- ${ 1 <= threads <= 256 }

templates:
    imports: from gnuradio import reedmuller
    var_make: |-
        self.${id} = ${id} = dict(
            preset=${preset},
            permutations=${permutations},
            group=${group},
            fast_nodes=${fast_nodes},
            engine=${engine},
            branch_and_bound=${branch_and_bound},
            threshold_probability=${threshold_probability},
            threshold_method=${threshold_method},
            repetitions=${repetitions},
            acceptance_level=${acceptance_level},
            allowed_messages=${allowed_messages},
            seed=${seed},
            threads=${threads},
            max_error_probability=${max_error_probability})

documentation: |-
    Settings for a Reed-Muller decoder: enter this block's id as its Decoder Options. None keeps the preset's value.

    Default is near maximum likelihood and fast. Thorough spends what it takes on long codes. Paper is the decoder of Kamenev et al.

    A frame is not ok if its error probability is above Max Error Probability; 1 is off.

    Permutations is the most passes for a frame. The search ends sooner when the best word has come back Repetitions times, or its log-odds reach the Acceptance Level. Threshold Probability is how often the SNR threshold may reject the sent word. For each of these three, 0 is off.

    Allowed Messages restricts a code with k <= 16 to a list of integers, first bit highest.

file_format: 1
