// colonnade._core, the private half of the Python package. Arrays cross as lists, which costs little
// beside a solve and ties the module to no version of NumPy. Paths cross as bytes.
#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "app/python/gil.hpp"
#include "colonnade/plugin.hpp"
#include "core/polarization.hpp"
#include "design/design_space.hpp"
#include "design/engine.hpp"
#include "design/gradient_check.hpp"
#include "design/registry.hpp"
#include "job/sweep/sweep.hpp"
#include "parametrizations/edges/spacing.hpp"

// This keeps pybind11 from unpacking the variant.
PYBIND11_MAKE_OPAQUE(colonnade::Measurement)

namespace colonnade::python {
namespace {

namespace py = pybind11;
using Vector = std::vector<double>;
using Names = std::vector<std::string>;
using Pair = std::pair<double, double>;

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

/// Python may keep a context after the call that it was made for, so this pointer is then cleared.
struct ContextHandle {
  const Context* context = nullptr;
  const Context* operator->() const {
    if (context == nullptr) throw InputError("A context is valid only during the call that receives it.");
    return context;
  }
};

class ContextLoan {
 public:
  explicit ContextLoan(const Context& context)
      : object_(py::cast(ContextHandle{&context})), handle_(object_.cast<ContextHandle*>()) {}
  ContextLoan(const ContextLoan&) = delete;
  ContextLoan& operator=(const ContextLoan&) = delete;
  ~ContextLoan() { handle_->context = nullptr; }
  const py::object& object() const { return object_; }

 private:
  py::object object_;
  ContextHandle* handle_;
};

Point point_of(const Pair& pair) {
  return {pair.first, pair.second};
}
Pair pair_of(Interval interval) {
  return {interval.low, interval.high};
}

/// An objective that is written in Python. It borrows an Adapter of colonnade/_objective.py from the
/// registry, which outlives it, so it can be destroyed without the GIL.
class PythonObjective : public Objective {
 public:
  explicit PythonObjective(py::handle adapter) : adapter_(adapter) {}

  std::vector<Measurement> measurements(const Context& context) const override {
    return with_python([&] {
      const ContextLoan loan(context);
      return adapter_.attr("measurements")(loan.object()).cast<std::vector<Measurement>>();
    });
  }

  Score score(const Context& context, const std::vector<Complex>& amplitudes) const override {
    return with_python([&] {
      const ContextLoan loan(context);
      auto both =
          adapter_.attr("score")(loan.object(), amplitudes).cast<std::pair<double, std::vector<Complex>>>();
      return Score{both.first, std::move(both.second)};
    });
  }

  std::optional<Point> focus() const override {
    const auto pair = with_python([&] { return adapter_.attr("focus")().cast<std::optional<Pair>>(); });
    return pair ? std::optional(point_of(*pair)) : std::nullopt;
  }

 private:
  py::handle adapter_;
};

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

void bind_context(py::module_& module) {
  using Handle = const ContextHandle&;
  py::class_<ContextHandle>(module, "Context")
      .def_property_readonly("wavelength", [](Handle self) { return self->wavelength(); })
      .def_property_readonly("geometry", [](Handle self) { return name_of(self->geometry()); })
      .def_property_readonly("polarization", [](Handle self) { return name_of(self->polarization()); })
      .def_property_readonly("aperture", [](Handle self) { return pair_of(self->aperture()); })
      .def_property_readonly("heights", [](Handle self) { return pair_of(self->heights()); })
      .def_property_readonly("source_power", [](Handle self) { return self->source_power(); })
      .def_property_readonly("aperture_power", [](Handle self) { return self->aperture_power(); })
      .def(
          "index", [](Handle self, const Pair& at) { return self->index(point_of(at)); }, py::arg("at"));

  // Each choice arrives as its place in the enumeration. _objective.py has checked it.
  py::class_<Measurement>(module, "Measurement")
      .def_static("point_field",
                  [](const Pair& at, int component) {
                    return Measurement{PointField{point_of(at), static_cast<Component>(component)}};
                  })
      .def_static("beam_overlap",
                  [](const Pair& center, double waist, double angle, int side) {
                    return Measurement{BeamOverlap{point_of(center), waist, angle, static_cast<Side>(side)}};
                  })
      .def_static("space_field",
                  [](const Pair& at, double z, int component) {
                    return Measurement{SpaceField{point_of(at), z, static_cast<Component>(component)}};
                  })
      .def_static("cone_wave",
                  [](double angle, int order, int polarization) {
                    return Measurement{ConeWave{angle, order, static_cast<Polarization>(polarization)}};
                  })
      .def_static("dipole_power", [] { return Measurement{DipolePower{}}; })
      .def_static("far_field", [](double angle) { return Measurement{FarField{angle}}; })
      .def_static("order_amplitude",
                  [](int order, int side) {
                    return Measurement{OrderAmplitude{order, static_cast<Side>(side)}};
                  })
      .def_static("mode_amplitude", [](int order, int end) {
        return Measurement{ModeAmplitude{order, static_cast<End>(end)}};
      });
}

void bind_jobs(py::module_& module) {
  py::class_<Registry>(module, "Registry")
      .def(py::init<>())
      .def("load_plugin", [](Registry& self, const std::string& file) { self.load_plugin(file); })
      .def("add_objective", [](Registry& self, const std::string& type, const py::object& adapter) {
        // The factory owns the adapter, so the registry must be destroyed with the GIL.
        self.add_objective(type,
                           [adapter](const Options&) { return std::make_unique<PythonObjective>(adapter); });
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
             std::vector<Pair> pairs;
             for (const Interval range : self.space().bounds(x)) pairs.push_back(pair_of(range));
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
