# SPDX-License-Identifier: GPL-3.0-or-later
"""KISS frames (Chepponis and Karn, 1987), with the time frame of gr-satellites."""

import re

FEND, FESC, TFEND, TFESC = b"\xc0", b"\xdb", b"\xdc", b"\xdd"
# The low four bits of a frame's first byte are its command, and the high four are a port.
DATA, TIME = 0, 9
SETTINGS = (1, 2, 3, 4, 5, 6, 15)  # These are for a terminal node controller, such as TXDELAY.
BAD_ESCAPE = re.compile(FESC + b"(?![" + TFEND + TFESC + b"])")


def frame(command: int, data: bytes) -> bytes:
    """One frame for port 0."""
    escaped = data.replace(FESC, FESC + TFESC).replace(FEND, FESC + TFEND)
    return FEND + bytes([command]) + escaped + FEND


def time_frame(unix_time: float) -> bytes:
    """The time of the next frame, in milliseconds."""
    return frame(TIME, round(1000 * unix_time).to_bytes(8, "big"))


def end_of_torn(last_byte: bytes) -> bytes:
    """What closes a frame that was cut short. It completes an escape, and makes it an invalid one:
    so no reader is left inside an escape, and a strict reader drops the frame."""
    return b"" if last_byte == FEND else FESC * (last_byte != FESC) + b"\0" + FEND


def packet_in(content: bytes) -> bytes | None:
    """The packet in the bytes between two FENDs, or None if the frame has another purpose."""
    if BAD_ESCAPE.search(content):
        raise ValueError("it has an invalid escape, so it is damaged")
    content = content.replace(FESC + TFEND, FEND).replace(FESC + TFESC, FESC)
    if (command := content[0] & 0x0f) not in (DATA, TIME, *SETTINGS):
        raise ValueError(f"its first byte, {content[0]:#04x}, is no command of KISS")
    return content[1:] if command == DATA else None
