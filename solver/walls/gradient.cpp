#include "solver/walls/gradient.hpp"

namespace colonnade::walls {
namespace {

template <class Real>
class PlaneEnergy final : public Energy {
 public:
  PlaneEnergy(ChainView view, const Links& links, Solved forward, Solved adjoint)
      : view_(view),
        links_(links),
        packing_(links.packings.in<Real>()),
        solved_{forward, adjoint},
        work_(packing_.vectors(4)) {}

  void move_to_wall(Index segment, End end) override {
    const bool left = end == End::Left;
    for (std::size_t i = 0; i < solved_.size(); ++i) {
      const ChainField& field = solved_[i].field;
      state_[i] = {field.part<Real>(segment, left ? left_value : right_value),
                   field.part<Real>(segment, left ? left_outward_slope : right_outward_slope)};
    }
  }

  void open(Index segment) override {
    for (std::size_t i = 0; i < solved_.size(); ++i) {
      if (!interiors_[i]) interiors_[i].emplace(view_);
      interiors_[i]->expand(segment, solved_[i]);
    }
  }
  void move_inside(double x) override { state_ = {interiors_[0]->at(x), interiors_[1]->at(x)}; }

  double in(const Section& own, const Section& other) override {
    State moved = state_;
    for (int i = 0; &other != &own && i < 4; ++i) {
      const Real* link =
          i % 2 == 0 ? links_.get<Real>(other, own, true) : links_.get<Real>(own, other, false);
      Real* out = work_.as<Real>() + i * packing_.vector();
      packing_.kernels.product(packing_.shape, link, state_[i / 2][i % 2], out);
      moved[i / 2][i % 2] = out;
    }
    return packing_.kernels.energy(packing_.shape, other.squares<Real>(), moved[0][0], moved[0][1],
                                   moved[1][0], moved[1][1]);
  }

 private:
  /// The field's amplitudes and slopes, and then the adjoint's.
  using State = std::array<std::array<const Real*, 2>, 2>;

  ChainView view_;
  const Links& links_;
  const Packing<Real>& packing_;
  std::array<Solved, 2> solved_;
  Buffer work_;
  std::array<std::optional<Interior<Real>>, 2> interiors_;
  State state_{};
};

}  // namespace

FieldPair field_pair(ChainView view, Links& links, Solved forward, Solved adjoint) {
  constexpr Index per_task = 1024;
  const auto energy = [=, &links]() -> std::unique_ptr<Energy> {
    if (forward.field.is_single()) return std::make_unique<PlaneEnergy<float>>(view, links, forward, adjoint);
    return std::make_unique<PlaneEnergy<double>>(view, links, forward, adjoint);
  };
  return {view.chain, links, forward.field.segments(), per_task, energy};
}

}  // namespace colonnade::walls
