# SPDX-License-Identifier: GPL-3.0-or-later
"""Describes what the samples held, for the case that no packet was found in them."""

import numpy as np
from gnuradio.reedmuller.reedmuller_python import _max_sps, _min_search
from numpy.lib.stride_tricks import sliding_window_view

from ..program import counted, hertz

BINS = 4096
FRAMES = 8  # FFT frames used from each chunk: so few that a live receiver is not slowed down.
SILENCE_RMS = 1e-6
STEP_8_BITS = 1 / 127
CLIPPED_SHARE = 0.05  # Noise that is clipped this often has lost about 0.1 dB.
DEVIATIONS = 6  # A signal must rise this many standard deviations above the spectrum's ripple.
GMSK_WIDTH = 0.55  # At half power, in symbol rates. It is 0.59 with no filter, and 1 for PSK.
CARRIER_BINS = 4  # The main lobe of a Hann window.
# An FM receiver's sound starts at 0 Hz. An SSB signal starts this share of its width higher.
SSB_GAP = 0.1
# In a sound, I is as much like Q as Q is like the next I, and values further apart are no more
# alike. Real I and Q do not do both, even from a faulty radio. The least likeness, and the leeway:
SOUND_CORRELATION, SOUND_MISMATCH = 0.05, 0.4
# The mean of z^4 over that of |z|^4 is 0 for the round noise of a radio. The noise of an FM
# receiver is an even spread of angles, so its pairs fill a square, which gives -3/7.
SQUARE_MOMENT = -0.2
FM_ADVICE = "the sound of an FM receiver cannot be read: record I and Q, or use an SSB receiver"


def strongest_signal(power: np.ndarray, frames: int) -> tuple[float, float] | None:
    """The centre and the half-power width of the most prominent signal, in cycles per sample."""
    best, floor = None, np.quantile(power, 0.25)
    level, running = float(DEVIATIONS), np.cumsum(np.concatenate([[0], power, power]))
    for width in 2**np.arange(11):
        smooth = (running[width:width + BINS] - running[:BINS]) / width
        base = max(np.quantile(smooth, 0.25), floor)
        # Neighbouring bins of a Hann window are about half independent.
        score = (smooth.max() / base - 1) * np.sqrt(frames * max(width / 2, 1))
        if score > level * (1 + DEVIATIONS / np.sqrt(frames * width)):
            level, best = score, (int(width), smooth, base)
    if not best:
        return None
    # The best window is about as wide as the signal. A narrower window then finds the edges.
    width, smooth, base = best
    middle, fine = int(smooth.argmax()) + width // 2, max(width // 8, 1)
    excess = np.roll((running[fine:fine + BINS] - running[:BINS]) / fine - base,
                     BINS // 2 - middle + fine // 2)
    outside = np.flatnonzero(excess < (smooth.max() - base) / 2)
    low = outside[outside < BINS // 2].max(initial=-1)
    high = outside[outside > BINS // 2].min(initial=BINS)
    return (float(((middle + (low + high) / 2) / BINS - 0.5) % 1 - 0.5),
            float(high - low - 1) / BINS)


def likeliest_signal(power: np.ndarray, frames: int, width: float) -> tuple[float, float] | None:
    """Like strongest_signal(), but a narrow signal cannot hide one of about the expected width.

    A running median removes every peak that is narrower than half its length, and keeps the edges
    of wider signals. Two lengths are tried: one removes a carrier, and the other removes peaks of
    up to a quarter of the expected width.
    """
    found = [signal] if (signal := strongest_signal(power, frames)) else []
    for half in {CARRIER_BINS, max(int(width * BINS / 4), CARRIER_BINS)} if found else ():
        windows = sliding_window_view(np.pad(power, half, "wrap"), 2 * half + 1)
        signal = strongest_signal(np.median(windows, axis=1), frames)
        if signal and signal[1] * BINS > 3 * half:  # A narrower one may be a removed peak's skirt.
            found.append(signal)
    found.sort(key=lambda each: abs(np.log((each[1] + 1 / BINS) / width)))
    return found[0] if found else None


class Survey:
    """Gathers levels and a spectrum."""

    def __init__(self, real: bool = False, gain_is_reduction: bool = False,
                 gmsk: bool = False) -> None:
        self.samples = 0
        self._width = GMSK_WIDTH if gmsk else 1
        self._real = real
        self._weaken, self._strengthen = (
            ("raise --gain, which is a reduction on this radio",
             "lower --gain, which is a reduction on this radio") if gain_is_reduction
            else ("lower the gain", "raise the gain"))
        self._looked_at = 0
        self._wild = 0
        self._energy = 0.0
        # Counts of magnitudes below 0.25, below 0.75, below 0.99, at full scale, and above it.
        self._magnitudes = np.zeros(5)
        self._power = np.zeros(BINS)
        self._products = np.zeros(5)  # Sums of I Q, Q I' and I I' with the next I', z^4 and |z|^4.
        self._frames = 0
        self._spare = np.zeros(0, np.complex64)

    def add(self, chunk: np.ndarray) -> None:
        """Takes the next samples."""
        self.samples += len(chunk)
        chunk = np.concatenate([self._spare, chunk])
        frames = chunk[:len(chunk) // BINS * BINS].reshape(-1, BINS)
        self._spare = chunk[frames.size:]
        if not frames.size:
            return
        values = frames[::-(-len(frames) // FRAMES)].copy().view(np.float32)
        with np.errstate(invalid="ignore"):
            wild = ~(np.abs(values) < 1e15)
        values[wild] = 0
        self._wild += int(wild.sum())
        stored = values[:, ::2] if self._real else values
        self._looked_at += stored.size
        self._magnitudes += np.histogram(np.abs(stored), [0, 0.25, 0.75, 0.99, 1.01, np.inf])[0]
        frames = values.view(np.complex64).astype(complex)
        frames -= frames.mean(axis=1, keepdims=True)
        self._energy += float(np.sum(np.abs(frames)**2))
        self._power += np.sum(np.abs(np.fft.fft(frames * np.hanning(BINS)))**2, axis=0)
        self._frames += len(frames)
        i, q, squares = frames[0].real, frames[0].imag, frames[0]**2
        self._products += len(frames) * np.array([
            i @ q, q[:-1] @ i[1:], i[:-1] @ i[1:],
            (squares @ squares).real, np.vdot(squares, squares).real])

    def add_all_of(self, chunk: np.ndarray) -> None:
        """Like add(), but leaves no frame out."""
        for first in range(0, len(chunk), FRAMES * BINS):
            self.add(chunk[first:first + FRAMES * BINS])

    def signal(self, sps: float) -> tuple[float, float] | None:
        """The centre and the half-power width of the likeliest signal, in cycles per sample."""
        if not self._energy:
            return None
        power = np.fft.fftshift(self._power) + self._power.mean() * 1e-6
        if self._real:  # The lower half only mirrors the upper.
            power[:BINS // 2] = np.median(power)
        return likeliest_signal(power, self._frames, self._width / sps)

    def _is_sound_in_pairs(self, has_signal: bool) -> bool:
        """Whether I and Q are really one series of values, as from rtl_fm."""
        within, between, further = 2 * self._products[:3] / self._energy
        if (abs(within) > max(SOUND_CORRELATION, DEVIATIONS / np.sqrt(self._looked_at / 2))
                and max(abs(between / within - 1), abs(further / within) - 1) < SOUND_MISMATCH):
            return True
        return not has_signal and self._products[3] < SQUARE_MOMENT * self._products[4]

    def findings(self, sample_rate: float | None, sps: float, offset: float,
                 search: float, loudest: "Survey") -> str:
        """What is wrong, and what to try. `offset` and `search` are in cycles per sample. `loudest`
        has seen only the stretches that are likeliest to hold a signal."""
        if not self._frames:
            return f"the input had only {counted(self.samples, 'sample')}" if self.samples else (
                "there were no samples")
        rms = (2 * self._energy / self._looked_at)**0.5
        low, _, high, clipped, _ = self._magnitudes / self._looked_at
        if self._wild > self._looked_at / 100:
            return "many values are huge or not numbers, so these are not floats: check --format"
        if rms < SILENCE_RMS:
            return "the samples are silence"
        # A wrong sign bit moves what is near 0 to both ends of the scale.
        if high > 4 * low or (clipped > 0.99 and not high):
            return ("the values crowd at both ends of the scale, as with the wrong sign "
                    "convention: swap --format cs8 and cu8" + (
                        f", or {self._weaken} if they are clipped" if clipped > 0.99 else ""))
        found = [f"{clipped:.0%} of the values are clipped: {self._weaken}"] * bool(
            clipped > CLIPPED_SHARE)
        signal = self.signal(sps) or loudest.signal(sps)
        if not (self._real or found) and self._is_sound_in_pairs(bool(signal)):
            return f"these values look like sound, not like I and Q; {FM_ADVICE}"
        if self._real and signal and signal[0] < (0.5 + SSB_GAP) * signal[1]:
            return "; ".join([*found, f"the sound reaches down to 0 Hz; {FM_ADVICE}"])
        if signal:
            found.append(describe_signal(signal[0], signal[1] / self._width, sample_rate, sps,
                                         offset, search))
        elif not found:
            found.append(f"there is only noise, at {20 * np.log10(rms):.0f} dB of full scale" + (
                f", which is near silence for a radio of 8 bits: {self._strengthen}"
                if rms < STEP_8_BITS else ""))
            if search <= _min_search / sps:
                found.append("weak bursts may lie outside the narrow search: give --frequency or "
                             "--search")
        if self._real and not (signal and has_symbol_rate(signal[1] / self._width, sps)):
            found.append(FM_ADVICE)
        return "; ".join(found)


def has_symbol_rate(width: float, sps: float) -> bool:
    """Whether a signal is as wide as expected, as far as a spectrum can tell."""
    return 0.8 < width * sps < 1.25


def describe_signal(centre: float, width: float, sample_rate: float | None, sps: float,
                    offset: float, search: float) -> str:
    """Compares the signal that was found with the expected one, and suggests flags. The `width` of
    the signal is its symbol rate."""
    def amount(cycles: float) -> str:
        digits = 3 + (abs(cycles) > 10 * width > 40 / BINS)
        return hertz(cycles * sample_rate, digits) if sample_rate else f"{cycles:.3g} of --rate"

    unit = " Hz" if sample_rate else ""
    seen = f"there is energy at an offset of {amount(centre)}{unit}, {amount(width)}{unit} wide"
    if width < CARRIER_BINS / BINS and width < 0.5 / sps:
        return f"there is only a carrier, at an offset of {amount(centre)}{unit}"
    advice = []
    search = max(search, _min_search / sps)
    if abs(centre - offset) > search:
        wider_search = max(search, width / 4)
        advice.append(f"--offset {amount(centre)} --search {amount(wider_search)}"
                      if sample_rate else "--rate, --offset and --search")
        if abs(centre + offset) < wider_search < abs(offset):
            seen += ", on the other side of the centre, as when I and Q are swapped"
    if not has_symbol_rate(width, sps):
        whole = round(1 / width)
        advice.append(f"a --symbol-rate near {amount(width)}" if sample_rate else
                      f"--sps {whole} (or --rate with a --symbol-rate near {amount(width)})"
                      if 2 <= whole <= _max_sps else
                      f"--rate with a --symbol-rate near {amount(width)}")
    return seen + (f": try {' and '.join(advice)}" if advice else
                   ": it is too weak or of another kind, or its symbol rate is not exactly ours")
