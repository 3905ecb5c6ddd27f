id: variable_reedmuller_code
label: Reed-Muller Code
category: '[Reed-Muller]'
flags: [show_id, python]

parameters:
-   id: family
    label: Family
    dtype: string
    default: rm
    options: [checked, checked_packet, rm, nr, lte20, tfci, tetra, dvbs2, dvbs2x, sized, packet]
    option_labels: [Checked, Checked packets, 'RM(r, m)', 'LTE/NR (32,K)', 'LTE (20,A)', UMTS TFCI, TETRA AACH, DVB-S2 PLS, DVB-S2X PLS,
        Sized (no check), Packets (no check)]
-   id: r
    label: Order r
    dtype: int
    default: '3'
    hide: ${ 'none' if family == 'rm' else 'all' }
-   id: m
    label: m (n = 2^m)
    dtype: int
    default: '8'
    hide: ${ 'none' if family == 'rm' else 'all' }
-   id: systematic
    label: Systematic
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'none' if family == 'rm' else 'all' }
-   id: message_bits
    label: Message Bits
    dtype: int
    default: '128'
    hide: ${ 'none' if family in ('checked', 'sized') else 'all' }
-   id: coded_bits
    label: Coded Bits
    dtype: int
    default: '256'
    hide: ${ 'none' if family in ('checked', 'sized') else 'all' }
-   id: rate
    label: Rate
    dtype: real
    default: 1 / 3
    hide: ${ 'none' if family in ('checked_packet', 'packet') else 'all' }
-   id: k
    label: Message Bits
    dtype: int
    default: '0'
    hide: ${ 'none' if family in ('nr', 'lte20', 'tfci') else 'all' }
-   id: n
    label: Sent Bits
    dtype: int
    default: '0'
    hide: ${ 'none' if family in ('nr', 'tfci') else 'all' }
value: ${ reedmuller.code(r, m, systematic) if family == 'rm' else
    reedmuller.checked_code(message_bits, coded_bits) if family == 'checked' else
    reedmuller.packet_code(rate, checked=True) if family == 'checked_packet' else
    reedmuller.sized_code(message_bits, coded_bits) if family == 'sized' else
    reedmuller.packet_code(rate) if family == 'packet' else
    reedmuller.standard_code(family,
        k or None if family in ('nr', 'lte20', 'tfci') else None,
        n or None if family in ('nr', 'tfci') else None) }

asserts:
- ${ family != 'rm' or 1 <= m <= 12 }
- ${ family != 'rm' or 0 <= r <= m }
- ${ family not in ('checked', 'sized') or 1 <= message_bits <= min(coded_bits, 1024) and coded_bits <= 4096 }
- ${ family not in ('checked_packet', 'packet') or 1 / 28 <= rate <= 1 }

templates:
    imports: from gnuradio import reedmuller
    # GRC takes each bare word for a variable, even after a dot. So the names stand in quotes.
    var_make: |-
        % if context.get('family')() == 'rm':
        self.${id} = ${id} = getattr(reedmuller, 'code')(${r}, ${m}, ${systematic})
        % elif context.get('family')() in ('checked', 'sized'):
        self.${id} = ${id} = getattr(reedmuller, '${ context.get('family')() }_code')(${message_bits}, ${coded_bits})
        % elif context.get('family')() in ('checked_packet', 'packet'):
        self.${id} = ${id} = getattr(reedmuller, 'packet_code')(${rate}, ${ context.get('family')() == 'checked_packet' })
        % elif context.get('family')() in ('nr', 'tfci'):
        self.${id} = ${id} = getattr(reedmuller, 'standard_code')(${family}, ${k} or None, ${n} or None)
        % elif context.get('family')() == 'lte20':
        self.${id} = ${id} = getattr(reedmuller, 'standard_code')(${family}, ${k} or None)
        % else:
        self.${id} = ${id} = getattr(reedmuller, 'standard_code')(${family})
        % endif
    callbacks:
    - |-
        % if context.get('family')() == 'rm':
        self.set_${id}(getattr(reedmuller, 'code')(${r}, ${m}, ${systematic}))
        % elif context.get('family')() in ('checked', 'sized'):
        self.set_${id}(getattr(reedmuller, '${ context.get('family')() }_code')(${message_bits}, ${coded_bits}))
        % elif context.get('family')() in ('checked_packet', 'packet'):
        self.set_${id}(getattr(reedmuller, 'packet_code')(${rate}, ${ context.get('family')() == 'checked_packet' }))
        % elif context.get('family')() in ('nr', 'tfci'):
        self.set_${id}(getattr(reedmuller, 'standard_code')(${family}, ${k} or None, ${n} or None))
        % elif context.get('family')() == 'lte20':
        self.set_${id}(getattr(reedmuller, 'standard_code')(${family}, ${k} or None))
        % else:
        self.set_${id}(getattr(reedmuller, 'standard_code')(${family}))
        % endif

documentation: |-
    A code for the other Reed-Muller blocks: enter this block's id as their Code. Its sizes are id.n and id.k.

    A slider can change the code. Only the Burst Transmitter takes the new code while the flowgraph runs, and a Burst Receiver follows it by the header of each burst.

    Checked: up to 1024 message bits in up to 4096 coded bits. Choose this for frames of one size.

    Checked packets: packets of any length at one rate, for the PDU, burst and FEC definition blocks.

    RM(r, m) has n = 2^m bits, with 1 <= m <= 12 and 0 <= r <= m. A lower order works at a lower SNR and carries fewer bits.

    For a code from a standard, Message Bits and Sent Bits of 0 mean the code's own.

    The two families with no check are weaker. Choose them only to read what was sent with them.

file_format: 1
