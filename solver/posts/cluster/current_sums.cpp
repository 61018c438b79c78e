#include "solver/posts/cluster/current_sums.hpp"

#include <algorithm>

namespace colonnade::posts {
namespace {

Packs packed(const Matrix& rows, const std::vector<Band>& bands) {
  Packs packs(std::ssize(bands), rows.rows());
  for (Index band = 0; band < std::ssize(bands); ++band) {
    for (int row = 0; row < rows.rows(); ++row) {
      int lane = 0;
      for (const int mode : bands[band].modes) packs.set(band, row, lane++, rows[row][mode]);
    }
  }
  return packs;
}

}  // namespace

CurrentSums::CurrentSums(const FewCurrents& currents, const Vector& beta, double tolerance)
    : currents_(currents), bands_(bands_of(beta, tolerance)) {
  std::vector<Centre> centres(currents.posts());
  std::vector<Target> targets(centres.size());
  for (const FewCurrents::Class& each : currents.classes()) {
    const int top = each.orders.empty() ? 1 : std::max(each.orders.back(), 1);
    const auto scales = std::make_shared<const ModeScales>(beta, top, each.sent.radius);
    sent_.push_back(packed(over_mantissas(each.sent, beta), bands_));
    received_.push_back(packed(over_mantissas(each.received, beta), bands_));
    for (const Index post : each.posts) {
      centres[post] = {currents.place(post), scales};
      targets[post] = {centres[post], {{post, currents.place(post)}}};
    }
  }
  sums_ = std::make_unique<BandSums>(centres, std::move(targets), bands_);
}

void CurrentSums::apply(std::span<const FewCurrents::Value> strengths,
                        std::span<FewCurrents::Value> loads) const {
  const ModeKernels& kernels = *bands_.front().kernels;
  const Index pack = Index{2} * kernels.lanes;
  // Calls visit(m, its first pattern, how many it has).
  const auto for_orders = [&](Index post, const auto& visit) {
    const FewCurrents::Class& own = currents_.classes()[currents_.class_of(post)];
    for (const std::vector<int>& block : own.blocks[0])
      visit(own.orders[block.front()], Index{block.front()}, static_cast<int>(block.size()));
  };
  std::fill(loads.begin(), loads.end(), 0);
  for (Index band = 0; band < std::ssize(bands_); ++band) {
    const auto fill = [&](Index post, Packs& lists, Index list) {
      for_orders(post, [&](int m, Index first, int count) {
        kernels.combine(sent_[currents_.class_of(post)][band] + first * pack,
                        reinterpret_cast<const float*>(&strengths[currents_.first(post) + first]), count,
                        lists[list] + m * pack);
      });
    };
    sums_->apply(band, fill, [&](Index post, const Packs& falling) {
      for_orders(post, [&](int m, Index first, int count) {
        kernels.project(received_[currents_.class_of(post)][band] + first * pack, falling[0] + m * pack,
                        count, reinterpret_cast<float*>(&loads[currents_.first(post) + first]));
      });
    });
  }
}

}  // namespace colonnade::posts
