# SPDX-License-Identifier: GPL-3.0-or-later
"""Reed-Muller codes for GNU Radio: encoder, permutation decoder and burst link."""

from . import reedmuller_python as _compiled
from .reedmuller_python import *  # noqa: F401, F403
from .reedmuller_python import __version__  # noqa: F401

__all__ = [name for name in dir(_compiled) if not name.startswith("_")]


def _reduce(self: object, protocol: int) -> object:
    """With pickle's protocols 0 and 1, pybind11 would abort the interpreter."""
    return object.__reduce_ex__(self, max(protocol, 2))


for _name in __all__:
    _member = getattr(_compiled, _name)
    _member.__module__ = __name__  # So that help() and pickle know it by this name.
    if isinstance(_member, type):
        setattr(_member, "__reduce_ex__", _reduce)
