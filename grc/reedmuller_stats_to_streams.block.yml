id: reedmuller_stats_to_streams
label: Stats to Streams
category: '[Reed-Muller]'

parameters:
-   id: keys
    label: Keys
    dtype: raw
    default: "['error_probability']"

inputs:
-   domain: message
    id: stats

outputs:
-   domain: stream
    dtype: float
    multiplicity: ${ len(keys) }

asserts:
- ${ isinstance(keys, (list, tuple)) and len(keys) > 0 }

templates:
    imports: from gnuradio import reedmuller
    make: reedmuller.stats_to_streams(${keys})

documentation: |-
    Turns the stats of a Reed-Muller decoder or burst receiver, or the metadata of PDUs, into streams for plots: one output for each key, and one item for each message.

    Keys: a list, such as ['ok', 'error_probability', 'esn0_db']. True is 1, and a key that a message lacks repeats its last value.

file_format: 1
