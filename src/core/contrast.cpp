#include "core/contrast.hpp"

#include "core/parallel.hpp"

namespace colonnade {

Field Contrast::polarization(const Field& field) const {
  constexpr Index columns_per_piece = 512;
  Field out(field.columns(), field.slots(), field.precision());
  parallel_for(field.columns(), columns_per_piece,
               [&](Index begin, Index end) { polarize(field, begin, end, out); });
  return out;
}

void Contrast::polarize(const Field& field, Index begin, Index end, Field& out) const {
  with_real(field.precision(), [&]<class Real>(Real) {
    const Index slots = field.slots();
    const auto* chi = reinterpret_cast<const Real*>(diagonal.data<Real>());
    const auto* e = reinterpret_cast<const Real*>(field.data<Real>());
    auto* p = reinterpret_cast<Real*>(out.data<Real>());
#pragma omp simd
    for (Index i = begin * slots; i < end * slots; ++i) {
      p[2 * i] = chi[2 * i] * e[2 * i] - chi[2 * i + 1] * e[2 * i + 1];
      p[2 * i + 1] = chi[2 * i] * e[2 * i + 1] + chi[2 * i + 1] * e[2 * i];
    }
    const Index count = std::ssize(links);
    const auto* values = linked.data<Real>();
    const auto* in = field.data<Real>();
    for (Index column = begin; column < end && count > 0; ++column) {
      auto* sum = out.data<Real>() + column * slots;
      for (Index k = 0; k < count; ++k) {
        const auto [from, to, step] = links[k];
        const Index right = column + step, left = column - step;
        if (right < field.columns()) sum[from] += values[column * count + k] * in[right * slots + to];
        if (left >= 0) sum[to] += values[left * count + k] * in[left * slots + from];
      }
    }
  });
}

}  // namespace colonnade
