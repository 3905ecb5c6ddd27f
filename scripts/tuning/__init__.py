# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the numbers that the library is tuned with. calibrate.py runs it all."""
