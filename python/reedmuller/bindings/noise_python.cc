// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"

#include <gnuradio/reedmuller/noise_estimator.h>

namespace gr::reedmuller::python {
namespace {

using namespace py::literals;

noise_level estimate_noise(const py::object& value)
{
    const contiguous<float> samples(
        array_of_kind(value, "fi", "samples must be real and signed"));
    const py::gil_scoped_release unlocked;
    return noise_estimator().update(samples.data(), samples.size());
}

double
threshold(long n, double noise_variance, double probability, const std::string& method)
{
    if (n < 0)
        throw py::value_error("n must be positive, not " + std::to_string(n));
    decoder_options options;
    options.set("threshold_method", method);
    return metric_threshold(n, noise_variance, probability, options.threshold_method);
}

} // namespace

void bind_noise(py::module& module)
{
    py::class_<noise_level>(
        module, "noise_level", "An estimate of the channel y = +-amplitude + noise.")
        .def_readonly("noise_variance",
                      &noise_level::noise_variance,
                      "Per real dimension; 0 on silence.")
        .def_readonly(
            "amplitude", &noise_level::amplitude, "In the units of y; 0 on silence.")
        .def_readonly("uncertainty_db",
                      &noise_level::uncertainty_db,
                      "The standard deviation of the SNR.")
        .def(py::pickle(
            [](const noise_level& self) {
                return std::tuple(
                    self.noise_variance, self.amplitude, self.uncertainty_db);
            },
            [](const std::tuple<float, float, float>& state) {
                const auto [noise_variance, amplitude, uncertainty_db] = state;
                return noise_level{ noise_variance, amplitude, uncertainty_db };
            }))
        .def("__repr__", [](const noise_level& self) {
            return py::str("<noise_variance {:g}, amplitude {:g}, uncertainty_db {:g}>")
                .format(self.noise_variance, self.amplitude, self.uncertainty_db);
        });

    module.def("estimate_noise",
               &estimate_noise,
               "samples"_a,
               "The noise_level of an array of real BPSK samples.");
    module.def("metric_threshold",
               &threshold,
               "n"_a,
               "noise_variance"_a,
               "probability"_a,
               "method"_a = "exact",
               "The metric that the sent word falls below with this probability.\n\n"
               "In LLR units (2 y / noise_variance, amplitude 1). The method is 'exact' "
               "or 'clt'.");
}

} // namespace gr::reedmuller::python
