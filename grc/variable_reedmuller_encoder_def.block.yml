id: variable_reedmuller_encoder_def
label: Reed-Muller Encoder Definition
category: '[Reed-Muller]'
flags: [show_id, python]

parameters:
-   id: ndim
    label: Parallelism
    dtype: enum
    default: '0'
    options: ['0', '1', '2']
-   id: dim1
    label: Dimension 1
    dtype: int
    default: '1'
    hide: ${ 'none' if int(ndim) >= 1 else 'all' }
-   id: dim2
    label: Dimension 2
    dtype: int
    default: '1'
    hide: ${ 'none' if int(ndim) >= 2 else 'all' }
-   id: code
    label: Code
    dtype: raw
    default: reedmuller.code(3, 8)
-   id: codewords
    label: Codewords a Frame
    dtype: int
    default: '1'
value: ${ reedmuller.fec_encoder.make(code, codewords) }

asserts:
- ${ isinstance(code, (reedmuller.code, reedmuller.packet_code)) }
- ${ codewords >= 1 }
- ${ dim1 >= 1 }
- ${ dim2 >= 1 }

templates:
    imports: from gnuradio import reedmuller
    var_make: |-
        % if int(ndim) == 0:
        self.${id} = ${id} = getattr(reedmuller, 'fec_encoder').make(${code}, ${codewords})
        % elif int(ndim) == 1:
        self.${id} = ${id} = [getattr(reedmuller, 'fec_encoder').make(${code}, ${codewords}) for _ in range(${dim1})]
        % else:
        self.${id} = ${id} = [[getattr(reedmuller, 'fec_encoder').make(${code}, ${codewords}) for _ in range(${dim2})] for _ in range(${dim1})]
        % endif

documentation: |-
    Takes the place of a CC, LDPC or polar encoder definition in the FEC blocks. Set their Puncture Pattern to '11'.

    For packets, prefer the Reed-Muller PDU Encoder and the Reed-Muller PDU Decoder. If you use the async or tagged FEC blocks, give them a Reed-Muller Code of the Family Checked packets. Any other code loses every packet that is not a multiple of its k bits. With the default, RM(3,8), k is 93, so almost every packet is lost.

    Code: the id of a Reed-Muller Code block, or an expression such as reedmuller.code(3, 8). A running block cannot take a new code.

    Codewords a Frame: in a stream, more decode faster.

file_format: 1
