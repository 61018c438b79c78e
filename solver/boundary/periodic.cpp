// Shapes that repeat along x. The background's G is then a sum over diffraction orders. Its singular terms
// are screened, so that a few copies of them suffice, and what remains of each order falls as 1 / kx^3.
#include <algorithm>
#include <cmath>

#include "core/reach.hpp"
#include "solver/background/sources/half_space.hpp"
#include "solver/boundary/discretization.hpp"
#include "solver/interface/emitters.hpp"
#include "solver/interface/solved_cell.hpp"

namespace colonnade::boundary {
namespace {

/// The singular terms fall by exp(-this) from one copy to the next, or faster.
constexpr double screening = 4;
constexpr Index order_rows_together = 32;
/// On one core: the seconds for one pair of sites and one order.
constexpr double order_seconds = 3e-7;

/// What echo.hpp is without a period, for one plane wave. The mesh must outlive it.
class OrderSum {
 public:
  OrderSum(const Mesh& mesh, double period, const PlaneWave& wave)
      : mesh_(mesh), medium_(mesh.boundary.medium_of(background)) {
    repetition = {period, HalfSpace(medium_, wave.from).k.real() * std::sin(wave.angle),
                  std::max(medium_.wavenumber(), screening / period)};
    const double highest =
        mesh.richness * std::max(followed_wavenumber(medium_), followed * repetition.screening);
    first_order = -static_cast<int>(std::ceil(highest * period / (2 * pi)));
    for (int order = first_order; order <= -first_order; ++order)
      orders.emplace_back(medium_, repetition.kx + 2 * pi * order / period);
  }

  void add_rows(std::span<const Target> targets, Matrix& matrix, const std::function<void()>& poll) const {
    for (Index first = 0; first < std::ssize(targets); first += order_rows_together) {
      poll();
      parallel_for(std::min(order_rows_together, std::ssize(targets) - first), 1, [&](Index i, Index) {
        const Target& target = targets[first + i];
        if (target.region != background) return;
        Complex* row = matrix[first + i];
        Vector phases;
        for (const StackSpectrum& order : orders)
          phases.push_back(std::polar(1.0, order.kx().real() * target.at.x));
        for_terms(target.at.y, target.layer, false,
                  [&](std::size_t m, Index site, Wave by_value, Wave by_flux) {
                    row[2 * site] += phases[m] * by_value.value;
                    row[2 * site + 1] += phases[m] * by_flux.value;
                  });
      });
    }
  }

  /// Each order's coefficient at a height. The singular terms are left in only if it is to be `whole`.
  std::vector<Wave> coefficients(const Vector& unknowns, double y, bool whole) const {
    std::vector<Wave> all(orders.size());
    for_terms(y, medium_.layer_at(y), whole, [&](std::size_t m, Index site, Wave by_value, Wave by_flux) {
      all[m].value += by_value.value * unknowns[2 * site] + by_flux.value * unknowns[2 * site + 1];
      all[m].slope += by_value.slope * unknowns[2 * site] + by_flux.slope * unknowns[2 * site + 1];
    });
    return all;
  }

  Repetition repetition;
  int first_order = 0;
  std::vector<StackSpectrum> orders;

 private:
  /// Calls visit(order's place, site, what its u adds, what its q adds).
  template <class Visit>
  void for_terms(double y, int layer, bool whole, const Visit& visit) const {
    double densest = 0;
    for (int each = 0; each < medium_.layers(); ++each)
      densest = std::max(densest, layer_wavenumber(medium_, each).real());
    // A height on a face must lie in the layer that its point does.
    const auto within = [&](double height, int own) {
      const Interval span = layer_span(medium_, own);
      return std::clamp(height, span.low, std::nextafter(span.high, -HUGE_VAL));
    };
    y = within(y, layer);
    for (Index site = 0; site < mesh_.size(); ++site) {
      const Panel& panel = mesh_.panel_of(site);
      if (panel.side_of(background) == 0) continue;
      const auto& [at, normal, weight] = mesh_.sites[site];
      const double height = within(at.y, panel.layer), highest = densest + decay / std::abs(y - height);
      const std::vector<Term> terms =
          whole ? std::vector<Term>{} : terms_of(medium_, {{0, y}, background, layer}, panel.layer);
      for (std::size_t m = 0; m < orders.size(); ++m) {
        const double kx = orders[m].kx().real(), rate = std::hypot(kx, repetition.screening);
        if (std::abs(kx) > highest) continue;
        SpectralGreen g = orders[m].green(y, height);
        for (const Term& term : terms) {
          const double rise = term.at.y - height, slope = rate * ((rise > 0) - (rise < 0));
          const Complex value = term.strength * std::exp(-rate * std::abs(rise)) / (2 * rate);
          g = {g.value - value, g.by_target + term.flip * slope * value, g.by_source - slope * value,
               g.by_both + term.flip * rate * rate * value};
        }
        const double fade = smooth_end(std::abs(static_cast<double>(m) / first_order + 1));
        const Complex scale = std::polar(fade * weight / repetition.period, -kx * at.x) *
                              static_cast<double>(panel.side_of(background));
        const Complex along = -imaginary_unit * kx * normal.x,
                      by_slope = scale / slope_divisor(medium_, panel.layer);
        visit(m, site,
              Wave{by_slope * (along * g.value + normal.y * g.by_source),
                   by_slope * (along * g.by_target + normal.y * g.by_both)},
              Wave{-scale * g.value, -scale * g.by_target});
      }
    }
  }

  const Mesh& mesh_;
  const Medium& medium_;
};

class PeriodicSolution final : public SolvedCell {
 public:
  /// All arguments but the last must outlive this.
  PeriodicSolution(const Setting& setting, const Light& light, const Edges& edges, const Mesh& mesh,
                   const OrderSum& sum, Vector unknowns)
      : SolvedCell(setting, light, edges),
        mesh_(mesh),
        sum_(sum),
        unknowns_(std::move(unknowns)),
        footprint_(footprint_of(medium, scene)),
        middle_(footprint_.box.x.middle()),
        incident_(source.power_on({0, sum.repetition.period}, 0)) {
    footprint_.box.x = {0, sum.repetition.period};
    const Medium& stack = mesh.boundary.medium_of(background);
    const HalfSpace in(stack, std::get<PlaneWave>(light.spec).from);
    for (const Side side : {Side::Below, Side::Above}) {
      const HalfSpace out(stack, side);
      const double level = side == Side::Below ? footprint_.box.y.low : footprint_.box.y.high;
      const std::vector<Wave> waves = sum.coefficients(unknowns_, level, true);
      for (int m = 0; m < std::ssize(waves); ++m) {
        const double kx = sum.orders[m].kx().real();
        if (kx * kx >= (out.k * out.k).real()) continue;
        const Complex rate = imaginary_unit * out.ky(kx) * out.outward;
        Complex amplitude = waves[m].value * std::exp(-rate * level);
        if (m + sum.first_order == 0) amplitude += outgoing_wave(sum.orders[m], in, {}, out, {});
        const Complex on_face = amplitude * std::exp(rate * (level - out.outward * room * medium.wavelength));
        orders_.push_back({side, m + sum.first_order, std::atan2(kx, out.ky(kx).real()),
                           std::norm(on_face) * out.flux(kx) * sum.repetition.period / incident_, amplitude});
      }
    }
  }

  /// What an objective sees.
  Complex amplitude(const Measurement& measurement) const {
    if (const auto* probe = std::get_if<PointField>(&measurement))
      return inside({&probe->at.x, 1}, {&probe->at.y, 1})
          .front()
          .component(probe->component, medium.polarization);
    const OrderAmplitude& wanted = std::get<OrderAmplitude>(measurement);
    for (const Order& order : orders_) {
      if (order.side == wanted.towards && order.number == wanted.order)
        return std::polar(std::sqrt(order.efficiency), std::arg(order.amplitude));
    }
    return 0;
  }

  const std::vector<Order>& orders() const override { return orders_; }
  CellPower power() const override {
    if (!any_layer_absorbs(medium)) return {incident_, absorbed_in_shapes(mesh_, unknowns_) / incident_};
    double rest = 1;
    for (const Order& order : orders_) rest -= order.efficiency;
    return {incident_, rest};
  }

  const Footprint& footprint() const override { return footprint_; }
  std::vector<Fields> inside(std::span<const double> x, std::span<const double> heights) const override {
    const double period = sum_.repetition.period;
    std::vector<Fields> out(x.size() * heights.size());
    parallel_for(std::ssize(heights), 1, [&](Index row, Index) {
      const std::vector<Wave> waves = sum_.coefficients(unknowns_, heights[row], false);
      for (std::size_t i = 0; i < x.size(); ++i) {
        const double place = middle_ + std::remainder(x[i] - middle_, period);
        const Target target = target_at(mesh_, {place, heights[row]});
        Jet rest{};
        for (std::size_t m = 0; m < waves.size(); ++m) {
          const double kx = sum_.orders[m].kx().real();
          const Complex phase = std::polar(1.0, kx * place), value = phase * waves[m].value;
          rest = {rest[0] + value, rest[1] + imaginary_unit * kx * value, rest[2] + phase * waves[m].slope};
        }
        const Fields scattered = scattered_at(mesh_, unknowns_, target, rest, sum_.repetition);
        Fields& fields = out[row * x.size() + i] =
            target.region == background ? source.at({x[i], heights[row]}) : Fields{};
        for (const auto member : field_members)
          fields.*member += std::polar(1.0, sum_.repetition.kx * (x[i] - place)) * (scattered.*member);
      }
    });
    return out;
  }

 private:
  const Mesh& mesh_;
  const OrderSum& sum_;
  Vector unknowns_;
  Footprint footprint_;
  double middle_;  ///< Of the shapes.
  double incident_;
  std::vector<Order> orders_;
};

/// Each light has its own Bloch phase, and so its own system.
class PeriodicDiscretization final : public BoundaryDiscretization {
 public:
  using BoundaryDiscretization::BoundaryDiscretization;

  void solve(const Task& task, std::int64_t& /*hint*/) override {
    for (const std::size_t number : task.lights) {
      const Light& light = setting_.lights[number];
      const OrderSum sum(mesh_, *setting_.ends.period, std::get<PlaneWave>(light.spec));
      Found found = solved(system(sum, sum.repetition), {Incident(mesh_, setting_, light)}).front();
      report(task, number, found.error,
             PeriodicSolution(setting_, light, task.values, mesh_, sum, std::move(found.unknowns)));
    }
  }
  Cost cost() const override {
    const auto orders = static_cast<double>(OrderSum(mesh_, *setting_.ends.period, {}).orders.size());
    return cost_of(setting_.lights.size(), orders * order_seconds);
  }
};

}  // namespace

std::unique_ptr<BoundaryDiscretization> periodic_discretization(Setting setting, double level) {
  return std::make_unique<PeriodicDiscretization>(std::move(setting), level);
}

}  // namespace colonnade::boundary
