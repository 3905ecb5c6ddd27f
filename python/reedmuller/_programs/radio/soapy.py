# SPDX-License-Identifier: GPL-3.0-or-later
"""SoapySDR's constants, spelt out so that recordings need no SoapySDR."""

TRANSMIT, RECEIVE = 0, 1
TIMEOUT, STREAM_ERROR, CORRUPTION, OVERFLOW = -1, -2, -3, -4
NOT_SUPPORTED, TIME_ERROR, UNDERFLOW = -5, -6, -7
LOG_ERROR, LOG_WARNING = 3, 4
