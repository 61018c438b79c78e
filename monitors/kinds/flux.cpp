#include "monitors/cylindrical/section.hpp"

#include <fmt/format.h>

#include <cmath>

#include "monitors/kind.hpp"
#include "monitors/kinds.hpp"

namespace colonnade {
namespace {

/// In wavelengths. A flux is summed from samples, some dozens for each.
constexpr double longest_flux = 1e6;

}  // namespace

FluxMonitor FluxMonitor::read(const Options& options) {
  return {options.point("from"), options.point("to")};
}

void FluxMonitor::check(const Checker& checker) const {
  checker.ends(from, to);
  const double length = std::hypot(to.x - from.x, to.y - from.y) / checker.medium.wavelength;
  if (length > longest_flux)
    checker.refuse(
        "to", fmt::format("a length of {:g} wavelengths is past the limit of {:g}", length, longest_flux));
}

void FluxMonitor::measure(const Bench& bench, MonitorResult& result) const {
  const double through = flux_through(bench.field, from, to);
  result.figures = {{"power", through}};
  if (!bench.power) return;
  result.figures.emplace_back("fraction", through / bench.power->incident);
  result.floors = {{"power", weak_share * bench.power->incident}, {"fraction", weak_share}};
}

template MonitorShape read_kind<FluxMonitor>(const Options&);

}  // namespace colonnade
