// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/path_beam.h"

namespace gr::reedmuller {
namespace {

using frame_format::cell_symbols;
using survivor = path_beam::survivor;

// From cycles per symbol, and from cycles per symbol squared.
constexpr double per_frequency = 2 * M_PI * cell_symbols,
                 per_drift = per_frequency * cell_symbols;

//! The variances that a cell adds to the phase, the frequency and the drift.
struct movement {
    double phase, frequency, drift;
};
enum { steady, drifting, chip, settling, rough_chip, wild, movements };
constexpr movement noise_of[movements] = {
    { 0, 0, 0 },           // It starts with a drift of exactly 0.
    { 0, 0, 0 },           // It starts with an unknown drift.
    { 0.005, 1e-4, 1e-8 }, // A modulation index that is 1% off turns the phase this much.
    { 0.002, 0, 3e-5 },    // A crystal that settles by 8% in 1000 symbols, over 5 cells.
    { 0.06, 1e-4, 1e-8 },  // An index that is 4% off.
    { 0.2, 0.02, 1e-4 },   // Fading at 1% of the symbol rate.
};

// A change of the movement and each size of a step have a chance of about 1 in 3000 and 1
// in 8000 for each cell. So chance seldom brings one into a steady burst of 100 cells.
// `measure_link.py moving` and `chips` show what these and the variances above cost.
constexpr double change_nats = 8, step_nats = 9;

// The steps that are tried, in cycles per symbol. The smallest turns the phase by half a
// radian in a cell. The larger ones lie further apart, and need a stronger signal.
constexpr double smallest_step = 0.005, step_spacing = 0.1, largest_step = 0.2;
//! Beyond the step of a TCXO, the chance falls with the square of the size.
constexpr double usual_step = 0.03;

// The drifts at the start, in cycles per symbol squared, reach as far as the detector
// does.
constexpr double drift_spacing = 2e-4, chip_drift_deviation = 1e-5;
constexpr int drifts = 9;
// The error of a detection's frequency, in cycles per symbol. A drift adds what it moves
// in so many symbols.
constexpr double detected_deviation = 0.002, detected_lag = 4;

// The squares repeat after half a turn, which is 13 standard deviations of such a phase.
constexpr double split_variance = 0.06;

// A survivor is dropped if it is this far behind the best, or if so many are ahead of it.
constexpr double beam_nats = 14;
constexpr std::size_t few_survivors = 8, many_survivors = 64;

//! Moves a survivor on by `time`, which is so near to one cell that the covariance takes
//! it as 1.
void predict(survivor& one, double time)
{
    auto& [phase, frequency, drift] = one.mean;
    phase += (frequency + drift * time / 2) * time;
    frequency += drift * time;
    auto& [pp, pf, pd, ff, fd, dd] = one.covariance;
    const movement& noise = noise_of[one.movement];
    const double with_frequency = pf + ff + fd / 2, with_drift = pd + fd + dd / 2;
    pp += pf + pd / 2 + with_frequency + with_drift / 2 + noise.phase;
    pf = with_frequency + with_drift;
    pd = with_drift;
    ff += 2 * fd + dd + noise.frequency;
    fd += dd;
    dd += noise.drift;
}

//! Gives the phase a new mean and variance. The rest of the state follows by its
//! covariance.
survivor corrected(survivor one, angle_update phase)
{
    auto& [pp, pf, pd, ff, fd, dd] = one.covariance;
    const std::array<double, 3> gains = { 1, pf / pp, pd / pp };
    for (std::size_t i = 0; i < gains.size(); ++i)
        one.mean[i] += gains[i] * phase.shift;
    const double less = pp - phase.variance;
    ff -= less * gains[1] * gains[1];
    fd -= less * gains[1] * gains[2];
    dd -= less * gains[2] * gains[2];
    pf -= less * gains[1];
    pd -= less * gains[2];
    pp = phase.variance;
    one.nats += phase.nats;
    return one;
}

//! Whether two survivors are within a standard deviation of each other.
bool are_alike(const survivor& a, const survivor& b)
{
    const auto distance = [&](double difference, int place) {
        constexpr double least_variance = 1e-20;
        return difference * difference /
               (a.covariance[place] + b.covariance[place] + least_variance);
    };
    if (a.movement != b.movement)
        return false;
    const double frequency = distance(a.mean[1] - b.mean[1], 3);
    return frequency < 1 && frequency + distance(a.mean[2] - b.mean[2], 5) +
                                    distance(wrapped(a.mean[0] - b.mean[0]), 0) <
                                1;
}

//! A survivor for the first cell. Its phase is set when that cell comes.
survivor start(int movement, double nats, double drift, double drift_deviation)
{
    constexpr double to_middle = (frame_format::preamble_cells - 1) / 2.0, any_phase = 10;
    const double dd = std::pow(drift_deviation * per_drift, 2),
                 ff = std::pow((detected_deviation + detected_lag * std::abs(drift)) *
                                   per_frequency,
                               2);
    return { { 0, -to_middle * drift * per_drift, drift * per_drift },
             { any_phase, 0, 0, ff + to_middle * to_middle * dd, -to_middle * dd, dd },
             -nats,
             movement };
}

} // namespace

path_beam::path_beam(reach paths) : d_reach(paths)
{
    // Each other movement is taken as e^3 times rarer than a steady carrier.
    constexpr double rarer = 3;
    d_survivors = { start(steady, 0, 0, 0),
                    start(chip, rarer, 0, chip_drift_deviation),
                    start(rough_chip, rarer, 0, chip_drift_deviation),
                    start(settling, rarer, 0, drift_spacing) };
    for (int i = -drifts; i <= drifts; ++i)
        d_survivors.push_back(
            start(drifting, rarer + std::abs(i), i * drift_spacing, drift_spacing / 2));
}

//! Adds copies of the best survivor that change their movement, or their frequency.
void path_beam::add_changes()
{
    const survivor parent = best();
    std::bitset<movements> present = 1 << steady | (parent.movement == steady)
                                                       << drifting;
    for (const survivor& one : d_survivors)
        if (one.nats > parent.nats - (change_nats + beam_nats) / 2)
            present.set(one.movement);
    for (int movement = 0; movement < movements; ++movement)
        if (!present[movement]) {
            survivor& child = d_survivors.emplace_back(parent);
            child.movement = movement;
            child.nats -= change_nats;
        }
    if (d_reach != reach::steps)
        return;
    add_steps(parent);
    // A path that has bent to explain a step cannot unlearn its drift, so a steady one
    // steps too.
    const auto calm =
        std::find_if(d_survivors.begin(), d_survivors.end(), [](const survivor& one) {
            return one.movement == steady;
        });
    if (parent.movement != steady && calm != d_survivors.end())
        add_steps(*calm);
}

void path_beam::add_steps(survivor parent)
{
    parent.movement = parent.movement == wild ? int{ chip } : parent.movement;
    parent.has_stepped = true;
    for (double size = 0; size < largest_step;) {
        const double spacing = std::max(smallest_step, step_spacing * size);
        size += spacing;
        for (const double step : { -size * per_frequency, size * per_frequency }) {
            // The step comes at any time between the middles of two cells.
            survivor& child = d_survivors.emplace_back(parent);
            child.mean[0] -= step / 2;
            child.mean[1] += step;
            child.covariance[0] += step * step / 12;
            child.covariance[3] += std::pow(spacing * per_frequency / 2, 2);
            child.nats -= step_nats + 2 * std::log(std::max(size / usual_step, 1.0));
        }
    }
}

void path_beam::advance(cell_likelihood& cell, double time, oscillator mixed)
{
    add_changes();
    d_branches.clear();
    for (survivor& one : d_survivors) {
        if (d_times.empty())
            one.mean[0] =
                mixed.phase + cell.at(one.mean[1] - mixed.frequency).known.angle;
        else
            predict(one, time - d_times.back());
        branch_out(one, cell.at(one.mean[1] - mixed.frequency), mixed.phase);
    }
    d_times.push_back(time);
    keep_best();
}

//! Adds the branches of a survivor. One bell curve cannot say that a phase may have
//! slipped by a half turn, so an uncertain survivor can first be split into three
//! narrower ones.
void path_beam::branch_out(const survivor& predicted,
                           const cell_likelihood::sums& cell,
                           double mixed_phase)
{
    const double variance = predicted.covariance[0];
    if (d_reach != reach::slips || variance < split_variance ||
        predicted.movement == wild || d_times.empty())
        return measure(predicted, { 0, variance, 0 }, cell, mixed_phase);
    // Together, the three have the mean and the variance of the one.
    for (const int side : { -1, 0, 1 })
        measure(predicted,
                { side * std::sqrt(2 * variance),
                  variance / 3,
                  std::log(side == 0 ? 2.0 / 3 : 1.0 / 6) },
                cell,
                mixed_phase);
}

//! Adds a `part` of a survivor after the cell: once, or twice if its phase is in doubt by
//! a turn.
void path_beam::measure(const survivor& predicted,
                        angle_update part,
                        const cell_likelihood::sums& cell,
                        double mixed_phase)
{
    const auto error_of =
        [&](cell_likelihood::harmonic sum, double order, angle_update so_far) {
            return float(wrapped(
                sum.angle + order * (mixed_phase - predicted.mean[0] - so_far.shift)));
        };
    const auto then = [](angle_update first, angle_update second) -> angle_update {
        return { first.shift + second.shift, second.variance, first.nats + second.nats };
    };
    const bool has_squares = cell.squares.size > 0;
    const auto add = [&](angle_update update) {
        if (has_squares) // The pilot comes last, since it tells the half turns apart.
            update = then(
                update,
                update_angle(update.variance,
                             1,
                             cell.known.size * unit_at(error_of(cell.known, 1, update))));
        d_branches.push_back({ &predicted, update });
    };
    const double order = has_squares ? 2 : 1;
    const cell_likelihood::harmonic sum = has_squares ? cell.squares : cell.known;
    const float error = error_of(sum, order, part);
    angle_update nearer =
        then(part, update_angle(part.variance, order, sum.size * unit_at(error)));

    // If the cell says more than the prediction, the next peak of its likelihood
    // competes.
    if (const double sharpness = order * order * sum.size * part.variance;
        sharpness > 1 && !d_times.empty()) {
        const double behind =
            2 * M_PI * (M_PI - std::abs(error)) * sum.size / (1 + sharpness);
        if (behind < step_nats) {
            nearer.nats -= std::log1p(std::exp(-behind));
            const double turn =
                std::copysign(2 * M_PI / order, error) * sharpness / (1 + sharpness);
            add({ nearer.shift - turn, nearer.variance, nearer.nats - behind });
        }
    }
    add(nearer);
}

void path_beam::keep_best()
{
    const auto nats_of = [](const branch& one) {
        return one.parent->nats + one.update.nats;
    };
    std::sort(d_branches.begin(),
              d_branches.end(),
              [&](const branch& a, const branch& b) { return nats_of(a) > nats_of(b); });
    d_kept.clear();
    for (const branch& one : d_branches) {
        if (nats_of(one) < nats_of(d_branches.front()) -
                               beam_nats * (d_reach == reach::steps ? 2 : 1) ||
            d_kept.size() == (d_reach == reach::curves ? few_survivors : many_survivors))
            break;
        const survivor next = corrected(*one.parent, one.update);
        if (std::any_of(d_kept.begin(), d_kept.end(), [&](const survivor& kept) {
                return are_alike(kept, next);
            }))
            continue;
        d_kept.push_back(next);
        d_kept.back().record = d_records.size();
        const auto& row = one.parent->covariance;
        d_records.push_back({ one.parent->mean[0],
                              { float(row[0]), float(row[1]), float(row[2]) },
                              float(one.update.shift / row[0]),
                              float((row[0] - one.update.variance) / (row[0] * row[0])),
                              one.parent->record,
                              next.movement == wild });
    }
    d_survivors.swap(d_kept);
}

// This is the modified Bryson-Frazier smoother, which inverts no covariance.
carrier_path path_beam::path(std::size_t cells, std::size_t rank) const
{
    carrier_path found{ { d_times.end() - cells, d_times.end() },
                        std::vector<double>(cells),
                        d_survivors[rank].has_stepped };
    std::array<double, 3> pull{};
    for (int index = d_survivors[rank].record; cells-- > 0;
         index = d_records[index].before) {
        const record& step = d_records[index];
        const auto shift = [&] {
            return step.row[0] * pull[0] + step.row[1] * pull[1] + step.row[2] * pull[2];
        };
        pull[0] += step.pull - step.stiffness * shift();
        found.times[cells] *= cell_symbols;
        found.phases[cells] = (step.phase + shift()) / (2 * M_PI);
        found.was_lost = found.was_lost || step.lost;
        pull = { pull[0], pull[0] + pull[1], pull[0] / 2 + pull[1] + pull[2] };
    }
    return found;
}

} // namespace gr::reedmuller
