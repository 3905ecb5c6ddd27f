# SPDX-License-Identifier: GPL-3.0-or-later
"""The insides of reedmuller-plot, reedmuller-tx and reedmuller-rx. Not a public API."""
