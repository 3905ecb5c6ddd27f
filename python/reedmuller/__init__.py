# SPDX-License-Identifier: GPL-3.0-or-later
"""Reed-Muller codes for GNU Radio: encoder, permutation decoder and burst link."""

from .reedmuller_python import *  # noqa: F401, F403
from .reedmuller_python import __version__  # noqa: F401
