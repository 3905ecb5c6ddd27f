# SPDX-License-Identifier: GPL-3.0-or-later
"""What the two ends of a link do with packets."""
