#include "app/python/sweep.hpp"

#include <pybind11/stl.h>

#include "app/python/gil.hpp"
#include "design/registry.hpp"
#include "job/sweep/sweep.hpp"

namespace colonnade::python {
namespace {

namespace py = pybind11;

/// A path, and its values as numbers or as the command line spells them.
using Varied = std::pair<std::string, std::variant<std::string, std::vector<double>>>;

SweepAxis axis_of(const Varied& varied) {
  if (const auto* text = std::get_if<std::string>(&varied.second))
    return parse_axis(varied.first + "=" + *text);
  return {varied.first, std::get<std::vector<double>>(varied.second)};
}

/// `observer` is a SweepObserver of colonnade/_running.py, and must outlive the settings.
SweepSettings sweep_settings_for(py::handle observer) {
  SweepSettings settings;
  settings.poll = signal_poll();
  settings.on_progress = [observer](const SweepProgress& progress) {
    with_python([&] { observer.attr("progress")(progress.done, progress.points); });
  };
  settings.on_message = [observer](Severity severity, const std::string& message) {
    with_python([&] { observer.attr("message")(py::bytes(message), severity == Severity::Warning); });
  };
  return settings;
}

}  // namespace

void bind_sweep(py::module_& module) {
  module.def(
      "sweep",
      [](const std::string& path, std::optional<std::string> text, const std::vector<Varied>& varied,
         const std::string& folder, bool overwrite, bool side_by_side, const Registry& registry,
         std::vector<std::string> plugins, py::handle observer) {
        std::vector<SweepAxis> axes;
        for (const Varied& each : varied) axes.push_back(axis_of(each));
        SweepSettings settings = sweep_settings_for(observer);
        settings.overwrite = overwrite;
        settings.side_by_side = side_by_side;
        settings.plugins = std::move(plugins);
        run_sweep({path, std::move(text)}, std::move(axes), folder, registry, settings);
      },
      Unlocked());
}

}  // namespace colonnade::python
