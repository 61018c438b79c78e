// The tree works on the field's own slots. The factors are exact on a few profiles Q across the thickness,
// and the identity off them: they apply (I - Q Q^T T Q Q^T chi)^-1.
#include <algorithm>
#include <optional>

#include "solver/grid/equation/equation.hpp"
#include "solver/grid/equation/tuning.hpp"
#include "solver/grid/hbs/basis.hpp"
#include "solver/grid/hbs/factors.hpp"
#include "solver/grid/hbs/product.hpp"
#include "solver/grid/hbs/tree.hpp"

namespace colonnade {
namespace {

using namespace hbs;

template <class Real>
class FieldInverse final : public ApproximateInverse {
 public:
  FieldInverse(const Plan<Real>& plan, const Partition& partition, const Contrast& contrast,
               const std::function<void()>& poll)
      : plan_(plan), contrast_(contrast), factors_(plan, partition, contrast, poll) {}

  void apply(const Field& incident, Field& field, Field& scratch) const override {
    const Index slots = incident.slots();
    factors_.solve(
        [&](Index begin, Index end, std::complex<Real>* sources) {
          contrast_.polarize(incident, begin, end, scratch);
          plan_.project.apply(scratch.data<Real>() + begin * slots, sources, end - begin);
        },
        [&](Index begin, Index end, const std::complex<Real>* scattered) {
          std::complex<Real>* total = field.data<Real>() + begin * slots;
          std::copy_n(incident.data<Real>() + begin * slots, (end - begin) * slots, total);
          plan_.expand.apply(scattered, total, end - begin, true);
        });
  }

 private:
  const Plan<Real>& plan_;
  const Contrast& contrast_;
  Factors<Real> factors_;
};

template <class Real>
class FieldFormulation final : public Formulation {
 public:
  explicit FieldFormulation(const FormulationInputs& in)
      : options_(in.options),
        partition_(in.partition),
        largest_contrast_(in.sources.largest_contrast),
        basis_(in.sources.radiated(in.kernel, in.grid.slot_count())),
        tree_(compress(in.kernel, {in.grid.columns, in.grid.slot_count(), options_.mirror},
                       tuning::kernel_tolerance(options_.tolerance, largest_contrast_,
                                                in.medium.wavelength / in.grid.spacing),
                       options_.poll)),
        product_(tree_, partition_) {}

  void multiply(Field& values) const override {
    const Index slots = values.slots();
    product_.apply(
        [&](Index begin, Index end, std::complex<Real>* sources) {
          std::copy_n(values.data<Real>() + begin * slots, (end - begin) * slots, sources);
        },
        [&](Index begin, Index end, const std::complex<Real>* fields) {
          std::copy_n(fields, (end - begin) * slots, values.data<Real>() + begin * slots);
        });
  }

  double product_flops() const override { return product_.flops_per_column(); }

  FactorCost plan(int size) override {
    std::optional<Plan<Real>>& plan = plans_.at(size);
    if (!plan) {
      const Matrix profiles = basis_.leading(basis_.count_for(tuning::factor_sizes[size].profile_loss));
      const double tolerance = tuning::port_tolerance(size, options_.tolerance, largest_contrast_);
      plan.emplace(tree_, LeafBasis{profiles}, tolerance);
    }
    return {plan->factor_bytes_per_column(), plan->factor_flops_per_column()};
  }

  std::unique_ptr<ApproximateInverse> factor(const Contrast& contrast, int size) const override {
    return std::make_unique<FieldInverse<Real>>(plans_.at(size).value(), partition_, contrast, options_.poll);
  }

 private:
  const SolverOptions& options_;
  Partition partition_;
  double largest_contrast_;
  ProfileBasis basis_;
  Tree tree_;
  Product<Real> product_;
  std::array<std::optional<Plan<Real>>, tuning::factor_sizes.size()> plans_;
};

}  // namespace

std::unique_ptr<Formulation> make_field_formulation(const FormulationInputs& inputs) {
  return with_real(precision_for(inputs.options), [&]<class Real>(Real) -> std::unique_ptr<Formulation> {
    return std::make_unique<FieldFormulation<Real>>(inputs);
  });
}

}  // namespace colonnade
