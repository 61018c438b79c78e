#include "design/earlier_plugins.hpp"

namespace colonnade {
namespace {

using Values = std::vector<double>;

// These pass on the methods of version 1 and no others, so they never change.

class Objective1 final : public Objective {
 public:
  explicit Objective1(std::unique_ptr<Objective> inner) : inner_(std::move(inner)) {}

  std::vector<Measurement> measurements(const Context& context) const override {
    return inner_->measurements(context);
  }
  Score score(const Context& context, const std::vector<Complex>& amplitudes) const override {
    return inner_->score(context, amplitudes);
  }
  std::optional<Point> focus() const override { return inner_->focus(); }

 private:
  std::unique_ptr<Objective> inner_;
};

class Parametrization1 final : public Parametrization {
 public:
  explicit Parametrization1(std::unique_ptr<Parametrization> inner) : inner_(std::move(inner)) {}

  Values start() const override { return inner_->start(); }
  Values edges(const Values& variables) const override { return inner_->edges(variables); }
  Values pull_back(const Values& variables, const Values& edge_gradient) const override {
    return inner_->pull_back(variables, edge_gradient);
  }
  Values project(const Values& variables) const override { return inner_->project(variables); }
  std::vector<Interval> bounds(const Values& variables) const override { return inner_->bounds(variables); }
  double min_feature() const override { return inner_->min_feature(); }
  std::optional<Reshaped> reshape(const Values& variables, const Sensitivity& sensitivity) const override {
    return inner_->reshape(variables, sensitivity);
  }

 private:
  std::unique_ptr<Parametrization> inner_;
};

/// An empty factory and a null product stay so, for the registry to refuse.
template <class Wrapper, class Factory>
Factory wrapped(Factory factory) {
  if (!factory) return factory;
  return [factory = std::move(factory)](const auto&... arguments) -> std::unique_ptr<Wrapper> {
    auto made = factory(arguments...);
    return made ? std::make_unique<Wrapper>(std::move(made)) : nullptr;
  };
}

class Catalog1 final : public Catalog {
 public:
  explicit Catalog1(Catalog& inner) : inner_(inner) {}

  void add_objective(const std::string& type, ObjectiveFactory factory) override {
    inner_.add_objective(type, wrapped<Objective1>(std::move(factory)));
  }
  void add_parametrization(const std::string& type, ParametrizationFactory factory) override {
    inner_.add_parametrization(type, wrapped<Parametrization1>(std::move(factory)));
  }

 private:
  Catalog& inner_;
};

}  // namespace

void register_version1(void (*enter)(Catalog&), Catalog& catalog) {
  Catalog1 wrapping(catalog);
  enter(wrapping);
}

}  // namespace colonnade
