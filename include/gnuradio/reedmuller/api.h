// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Spelt out here so that the codes and the decoder need no GNU Radio header.
#define REEDMULLER_API __attribute__((visibility("default")))
