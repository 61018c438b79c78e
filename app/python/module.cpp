// colonnade._core, the private half of the Python package. Arrays cross as lists, which costs little
// beside a solve and ties the module to no version of NumPy. Paths cross as bytes.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "app/python/objective.hpp"
#include "design/design_space.hpp"
#include "design/engine.hpp"
#include "design/gradient_check.hpp"
#include "design/registry.hpp"
#include "job/sweep/sweep.hpp"
#include "parametrizations/edges/spacing.hpp"

namespace colonnade::python {
namespace {

namespace py = pybind11;
using Vector = std::vector<double>;
using Names = std::vector<std::string>;

void translate(std::exception_ptr thrown) {  // NOLINT(performance-unnecessary-value-param): pybind11's type
  const auto raise = [](const char* kind, const Error& error) {
    // A message may quote a file name that is not UTF-8.
    const py::object text = py::bytes(error.what()).attr("decode")("utf-8", "backslashreplace");
    PyErr_SetObject(py::module_::import("colonnade.errors").attr(kind).ptr(), text.ptr());
  };
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (Raised& raised) {
    raised.exception.restore();
  } catch (const InputError& error) {
    raise("InputError", error);
  } catch (const Error& error) {
    raise("RunError", error);
  }
}

/// `observer` is an Observer or a SweepObserver of colonnade/_running.py, and must outlive the settings.
WorkSettings work_settings(py::handle observer, const Names& plugins, bool overwrite) {
  const auto on_message = [observer](Severity severity, const std::string& message) {
    with_python([&] { observer.attr("message")(py::bytes(message), severity == Severity::Warning); });
  };
  return {overwrite, plugins, on_message, signal_poll()};
}

RunSettings run_settings(py::handle observer, const Names& plugins, bool overwrite,
                         std::optional<int> iterations) {
  RunSettings settings{work_settings(observer, plugins, overwrite), iterations};
  settings.on_progress = [observer](const Progress& step) {
    with_python([&] {
      observer.attr("progress")(step.iteration, step.iterations, step.objective, step.best, step.resolution,
                                step.seconds);
    });
  };
  return settings;
}

void run(const Job& job, const std::string& folder, bool overwrite, const Names& plugins,
         py::handle observer) {
  run_job(job, folder, run_settings(observer, plugins, overwrite, {}));
}

void resume(const std::string& folder, const Registry& registry, std::optional<int> iterations,
            const Names& plugins, py::handle observer) {
  resume_run(folder, registry, run_settings(observer, plugins, false, iterations));
}

/// A path, and its values as numbers or as the command line spells them.
using Varied = std::pair<std::string, std::variant<std::string, Vector>>;

void sweep(const std::string& path, const std::optional<std::string>& text, const std::vector<Varied>& varied,
           const std::string& folder, bool overwrite, bool side_by_side, const Registry& registry,
           const Names& plugins, py::handle observer) {
  std::vector<SweepAxis> axes;
  for (const auto& [name, values] : varied) {
    const auto* spelt = std::get_if<std::string>(&values);
    axes.push_back(spelt != nullptr ? parse_axis(name + "=" + *spelt)
                                    : SweepAxis{name, std::get<Vector>(values)});
  }
  SweepSettings settings{work_settings(observer, plugins, overwrite), side_by_side};
  settings.on_progress = [observer](const SweepProgress& progress) {
    with_python([&] { observer.attr("progress")(progress.done, progress.points); });
  };
  run_sweep({path, text}, std::move(axes), folder, registry, settings);
}

/// A job's problem, with the engine that keeps its solver's set-up between designs.
class OpenProblem {
 public:
  explicit OpenProblem(Job job) : job_(std::move(job)), space_(job_.problem(), StartProgress(signal_poll())) {
    if (space_.start().empty() || !has_objective(job_.problem())) {
      throw InputError("A Problem needs a job with an objective, and a design whose start is not empty.");
    }
  }

  const Problem& problem() const { return job_.problem(); }
  const DesignSpace& space() const { return space_; }

  std::pair<double, Vector> evaluate(const Vector& variables, bool gradient) {
    const DesignValues values = space_.values(variables);
    if (!engine_) engine_ = std::make_unique<Engine>(problem(), base_fidelity(problem()), signal_poll());
    Request request;
    request.gradient = gradient;
    const Evaluation found = engine_->evaluate(values, request);
    return {found.objective.value(), gradient ? space_.pull_back(variables, found.gradient) : Vector{}};
  }

 private:
  Job job_;
  DesignSpace space_;
  std::unique_ptr<Engine> engine_;
};

Vector snap(const Vector& edges, double width, double gap, double low, double high) {
  return Spacing({low, high}, LeastSizes{width, gap}).snap(edges, 1, false);
}

void bind_jobs(py::module_& module) {
  py::class_<Registry>(module, "Registry")
      .def(py::init<>())
      .def("load_plugin", [](Registry& self, const std::string& file) { self.load_plugin(file); })
      .def("add_objective", [](Registry& self, const std::string& type, const py::object& adapter) {
        self.add_objective(type, objective_factory(adapter));
      });

  // The caller keeps the registry for as long as the job.
  py::class_<Job>(module, "Job")
      .def_static(
          "load", [](const std::string& file, const Registry& registry) { return Job::load(file, registry); },
          Unlocked())
      .def_static(
          "parse",
          [](const std::string& text, const std::string& base, const Registry& registry) {
            return Job::parse(text, base, registry);
          },
          Unlocked())
      .def_property_readonly("warnings", &Job::warnings);

  module.def("run", run, Unlocked()).def("resume", resume, Unlocked()).def("sweep", sweep, Unlocked());
}

void bind_problem(py::module_& module) {
  using Self = const OpenProblem&;
  py::class_<OpenProblem>(module, "Problem")
      .def(py::init([](const Job& job) {
        const NativeCall call;
        return std::make_unique<OpenProblem>(job);
      }))
      .def("wavelength", [](Self self) { return shortest_wavelength(self.problem()); })
      .def("micrometres_per_unit", [](Self self) { return self.problem().micrometres_per_unit; })
      .def("start", [](Self self) { return self.space().start(); })
      .def("edges",
           [](Self self, const Vector& x) { return as_written(self.problem(), self.space().values(x)); })
      .def("project", [](Self self, const Vector& x) { return self.space().project(x); })
      .def("bounds",
           [](Self self, const Vector& x) {
             std::vector<std::pair<double, double>> pairs;
             for (const Interval range : self.space().bounds(x)) pairs.emplace_back(range.low, range.high);
             return pairs;
           })
      .def("evaluate", &OpenProblem::evaluate, Unlocked())
      .def(
          "check_gradient",
          [](Self self) {
            const GradientCheck check = check_gradient(self.problem(), signal_poll());
            return std::tuple(check.passed, check.error, check.threshold);
          },
          Unlocked());
}

}  // namespace
}  // namespace colonnade::python

PYBIND11_MODULE(_core, module) {
  using namespace colonnade::python;
  pybind11::module_::import("atexit").attr("register")(pybind11::cpp_function(stop_native_calls));
  module.attr("__version__") = COLONNADE_VERSION;
  pybind11::register_local_exception_translator(translate);
  bind_context(module);
  bind_jobs(module);
  bind_problem(module);
  module.def("snap", snap);
}
