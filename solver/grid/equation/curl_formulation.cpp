// TM on its scalar field. With the chi' of curl/material.hpp, the scattered Hz, u, obeys
//   (G^-1 - D^T chi' D) u = D^T chi' E_inc,   F = E_inc + D u.
// A product with G costs a quarter of one with T. The factors solve for u on a few profiles, and relaxation
// adds what those leave out, as on the two grids of a multigrid method.
//
// An Ey lies between two columns of nodes, so a leaf has one more of those than it has columns, on its left.
#include <algorithm>
#include <cmath>
#include <optional>

#include "core/machine/parallel.hpp"
#include "solver/grid/curl/material.hpp"
#include "solver/grid/curl/profiles.hpp"
#include "solver/grid/curl/relaxation.hpp"
#include "solver/grid/equation/equation.hpp"
#include "solver/grid/equation/tuning.hpp"
#include "solver/grid/hbs/factors.hpp"
#include "solver/grid/hbs/product.hpp"
#include "solver/grid/hbs/tree.hpp"

namespace colonnade {
namespace {

using namespace curl;
using namespace hbs;

constexpr Index curl_columns_per_task = 128;

/// The tuned tolerances are for fields. G's weak directions are smooth, so D^T on the sources' side shrinks
/// them by about these factors before they reach one. The ports' factor is less, as their errors add up
/// coherently.
constexpr double kernel_slack = 20, port_slack = 10;
/// Relaxation finds most of what the profiles leave out, so they may leave out this much more.
constexpr double profile_slack = 10;
/// Factors cost the cube of their profiles, and a step the square of the rows. Past this ratio of the two, as
/// on slanted walls, leaner factors save more than a further step costs. Their tolerances are looser by
/// the next two factors.
constexpr double costly_factors = 2.5, lean_profiles = 2, lean_ports = 3;
/// n even profiles would hold every wavenumber up to pi n / rows. Ours crowd at the faces, and hold only
/// this share of them. Relaxation must find the rest.
constexpr double slowest_share = 0.6;

/// Among consecutive leaves' columns of nodes: the one to the left of a column of slots.
constexpr Index left_node(Index column) {
  return column + column / leaf_columns;
}

template <class Real>
class CurlInverse final : public ApproximateInverse {
 public:
  using Value = std::complex<Real>;

  CurlInverse(const Differences<Real>& differences, const Plan<Real>& plan, const Partition& partition,
              const Contrast& contrast, const std::function<void()>& poll)
      : differences_(differences),
        plan_(plan),
        rows_(differences.form().rows()),
        material_(displacement_contrast(differences, contrast)),
        factors_(plan, partition, material_, poll) {
    const double share = static_cast<double>(plan.leaf.profiles) / static_cast<double>(rows_);
    if (share < 1) relaxation_.emplace(differences, material_, slowest_share * pi * share);
  }

  void apply(const Field& incident, Field& field, Field& scratch) const override {
    const Field sources = curl_of_polarization(incident, scratch);
    Field u = solve_on_profiles(sources);
    if (relaxation_) u = relaxation_->improve(sources, u);
    total_field(incident, u, field, scratch);
  }

 private:
  /// D^T chi' E_inc.
  Field curl_of_polarization(const Field& incident, Field& scratch) const {
    const Index columns = incident.columns(), slots = incident.slots();
    parallel_for(columns, curl_columns_per_task,
                 [&](Index begin, Index end) { material_.polarize(incident, begin, end, scratch); });
    Field sources(columns + 1, static_cast<int>(rows_), incident.precision());
    parallel_for(columns + 1, curl_columns_per_task, [&](Index begin, Index end) {
      std::vector<Value> others(rows_);  // For the neighbouring tasks' nodes.
      const auto nodes = [&](Index at) {
        return at >= begin && at < end ? sources.data<Real>() + at * rows_ : others.data();
      };
      for (Index column = std::max<Index>(0, begin - 1); column < std::min(columns, end); ++column)
        differences_.add_to_nodes(column, scratch.data<Real>() + column * slots, nodes(column),
                                  nodes(column + 1));
    });
    return sources;
  }

  /// Of two leaves that share nodes, the left one takes their sources and gives their field.
  Field solve_on_profiles(const Field& sources) const {
    Field u(sources.columns(), sources.slots(), sources.precision());
    const Index count = plan_.leaf.profiles;
    factors_.solve(
        [&](Index begin, Index end, Value* leaves) {
          std::vector<Value> reduced((end - begin) * count);
          plan_.project.apply(sources.data<Real>() + (begin + 1) * rows_, reduced.data(), end - begin);
          for (Index i = 0; i < end - begin; ++i)
            std::copy_n(&reduced[i * count], count, leaves + (left_node(i) + 1) * count);
          if (begin == 0) plan_.project.apply(sources.data<Real>(), leaves, 1);
        },
        [&](Index begin, Index end, const Value* leaves) {
          std::vector<Value> reduced((end - begin) * count);
          for (Index i = 0; i < end - begin; ++i)
            std::copy_n(leaves + (left_node(i) + 1) * count, count, &reduced[i * count]);
          plan_.expand.apply(reduced.data(), u.data<Real>() + (begin + 1) * rows_, end - begin);
          if (begin == 0) plan_.expand.apply(leaves, u.data<Real>(), 1);
        });
    return u;
  }

  /// F - local chi' F.
  void total_field(const Field& incident, const Field& u, Field& field, Field& scratch) const {
    const Index slots = incident.slots();
    parallel_for(field.columns(), curl_columns_per_task, [&](Index begin, Index end) {
      for (Index column = begin; column < end; ++column) {
        const Value* left = u.data<Real>() + column * rows_;
        Value* total = scratch.data<Real>() + column * slots;
        std::copy_n(incident.data<Real>() + column * slots, slots, total);
        differences_.add_to_slots(column, left, left + rows_, total);
      }
    });
    parallel_for(field.columns(), curl_columns_per_task, [&](Index begin, Index end) {
      material_.polarize(scratch, begin, end, field);
      for (Index column = begin; column < end; ++column)
        differences_.minus_local(field.data<Real>() + column * slots, field.data<Real>() + column * slots);
      const auto* in = reinterpret_cast<const Real*>(scratch.data<Real>());
      auto* out = reinterpret_cast<Real*>(field.data<Real>());
#pragma omp simd
      for (Index i = 2 * begin * slots; i < 2 * end * slots; ++i) out[i] += in[i];
    });
  }

  const Differences<Real>& differences_;
  const Plan<Real>& plan_;
  Index rows_;
  Contrast material_;
  Factors<Real> factors_;
  std::optional<Relaxation<Real>> relaxation_;
};

/// How much D magnifies an error in G.
double magnification(const CurlForm& form) {
  double largest = 0;
  for (const CurlForm::Difference& each : form.slots) largest = std::max(largest, std::norm(each.weight));
  return largest;
}

Columns node_columns(const FormulationInputs& in, const CurlForm& form) {
  double densest = 1;
  for (const Complex permittivity : in.medium.permittivity) densest = std::max(densest, permittivity.real());
  return {in.grid.columns, form.rows(), in.options.mirror, 1,
          in.medium.wavenumber() * std::sqrt(densest) * in.grid.spacing};
}

template <class Real>
class CurlFormulation final : public Formulation {
 public:
  using Value = std::complex<Real>;

  CurlFormulation(const FormulationInputs& in, const CurlForm& form)
      : options_(in.options),
        partition_(in.partition),
        largest_contrast_(in.sources.largest_contrast),
        differences_(form, options_.mirror && partition_.first == 0),
        profiles_(form, in.sources),
        tree_(compress(*form.scalar, node_columns(in, form),
                       kernel_slack *
                           tuning::kernel_tolerance(options_.tolerance, largest_contrast_,
                                                    in.medium.wavelength / in.grid.spacing) /
                           magnification(form),
                       options_.poll)),
        product_(tree_, partition_) {}

  void multiply(Field& values) const override {
    const Index slots = values.slots(), rows = differences_.form().rows();
    product_.apply(
        [&](Index begin, Index end, Value* leaves) {
          for (Index column = begin; column < end; ++column) {
            Value* left = leaves + left_node(column - begin) * rows;
            differences_.add_to_nodes(column, values.data<Real>() + column * slots, left, left + rows);
          }
        },
        [&](Index begin, Index end, const Value* leaves) {
          for (Index column = begin; column < end; ++column) {
            const Value* left = leaves + left_node(column - begin) * rows;
            Value* own = values.data<Real>() + column * slots;
            differences_.minus_local(own, own);
            differences_.add_to_slots(column, left, left + rows, own);
          }
        });
  }

  double product_flops() const override { return product_.flops_per_column(); }

  FactorCost plan(int size) override {
    std::optional<Plan<Real>>& plan = plans_.at(size);
    const CurlForm& form = differences_.form();
    if (!plan) {
      const double loss = profile_slack * tuning::factor_sizes[size].profile_loss;
      const bool lean =
          size == 0 && std::pow(profiles_.count_for(loss), 3) > costly_factors * std::pow(form.rows(), 2);
      const LeafBasis basis = profiles_.leaf_basis(profiles_.count_for(lean ? lean_profiles * loss : loss));
      // The largest factors are meant to need no second step.
      const double slack = loss == 0 ? 1 : port_slack * (lean ? lean_ports : 1);
      const double tolerance =
          slack * tuning::port_tolerance(size, options_.tolerance, largest_contrast_) / magnification(form);
      plan.emplace(tree_, basis, tolerance);
    }
    // Beside the factors there are chi' and the stencil.
    const double material_bytes = sizeof(Value) * (form.slot_count() + 4.0 * form.rows());
    return {plan->factor_bytes_per_column() + material_bytes, plan->factor_flops_per_column()};
  }

  std::unique_ptr<ApproximateInverse> factor(const Contrast& contrast, int size) const override {
    return std::make_unique<CurlInverse<Real>>(differences_, plans_.at(size).value(), partition_, contrast,
                                               options_.poll);
  }

 private:
  const SolverOptions& options_;
  Partition partition_;
  double largest_contrast_;
  Differences<Real> differences_;
  Profiles profiles_;
  Tree tree_;
  Product<Real> product_;
  std::array<std::optional<Plan<Real>>, tuning::factor_sizes.size()> plans_;
};

}  // namespace

std::unique_ptr<Formulation> make_curl_formulation(const FormulationInputs& inputs) {
  return with_real(precision_for(inputs.options), [&]<class Real>(Real) -> std::unique_ptr<Formulation> {
    return std::make_unique<CurlFormulation<Real>>(inputs, *inputs.kernel.curl_form());
  });
}

}  // namespace colonnade
