# SPDX-License-Identifier: GPL-3.0-or-later
"""Reed-Muller codes for GNU Radio: encoder, permutation decoder and burst link."""

from . import reedmuller_python as _compiled
from .reedmuller_python import *  # noqa: F401, F403
from .reedmuller_python import __version__  # noqa: F401

__all__ = [name for name in dir(_compiled) if not name.startswith("_")]

# So that help() and pickle know them by this name.
for _name in __all__:
    getattr(_compiled, _name).__module__ = __name__
