#include "app/python/objective.hpp"

#include <pybind11/complex.h>
#include <pybind11/stl.h>

#include "core/polarization.hpp"

// This keeps pybind11 from unpacking the variant.
PYBIND11_MAKE_OPAQUE(colonnade::Measurement)

namespace colonnade::python {
namespace {

namespace py = pybind11;
using Pair = std::pair<double, double>;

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

/// It borrows the adapter from the registry, which outlives it, so it can be destroyed without the GIL.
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

}  // namespace

ObjectiveFactory objective_factory(const py::object& adapter) {
  return [adapter](const Options&) { return std::make_unique<PythonObjective>(adapter); };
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

}  // namespace colonnade::python
