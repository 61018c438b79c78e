#include "solver/posts/cluster/near_couplings.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/machine/parallel.hpp"

namespace colonnade::posts {
namespace {

/// A pattern is strong if |G t| reaches this, at so many of its class's pitches. The others change a wave too
/// little at each bounce to slow the iteration.
constexpr double least_gain = 0.15, typical_pitches = 1.25;
/// In wavelengths. G fades over this distance, which stands for the light that a group loses at its edge, and
/// so keeps it from ringing. Nothing is left after a few of them.
constexpr double fading_distance = 3, faded_away = 4 * fading_distance;
/// The table's steps: a share of the distance, and at most a twelfth of a wave in glass.
constexpr double step_share = 0.05, longest_step = 0.055;
constexpr Index strong_posts_per_task = 128;

}  // namespace

NearCouplings::NearCouplings(const FewCurrents& currents, const Vector& beta)
    : currents_(currents), beta_(beta), strong_(currents.posts()) {
  for (const FewCurrents::Class& own : currents.classes()) {
    sent_.push_back(over_mantissas(own.sent, beta));
    received_.push_back(over_mantissas(own.received, beta));
    const auto count = static_cast<int>(own.orders.size()), number = static_cast<int>(used_.size());
    std::vector<int>& used = used_.emplace_back(count);
    std::iota(used.begin(), used.end(), 0);
    const Matrix coupling = along_x(number, number, typical_pitches * own.pitch);
    std::vector<double> felt(count);
    for (int i = 0; i < count; ++i) {
      for (int j = 0; j < count; ++j) felt[i] += std::norm(coupling[i][j]);
      felt[i] = std::sqrt(felt[i]);
    }
    parallel_for(std::ssize(own.posts), strong_posts_per_task, [&](Index begin, Index end) {
      for (const Index post : std::span(own.posts).subspan(begin, end - begin)) {
        const Matrix t = currents.response(post);
        for (int i = 0; i < count; ++i) {
          double gain = 0;
          for (int j = 0; j < count; ++j) gain += felt[i] * std::norm(t[i][j]) * felt[j];
          if (gain > least_gain * least_gain) strong_[post].push_back(i);
        }
      }
    });
    std::vector<bool> is_used(count);
    for (const Index post : own.posts)
      for (const int pattern : strong_[post]) is_used[pattern] = true;
    std::erase_if(used, [&](int pattern) { return !is_used[pattern]; });
    place_of_.emplace_back(count);
    for (int i = 0; i < std::ssize(used); ++i) place_of_.back()[used[i]] = i;
  }
}

Matrix NearCouplings::response(Index post) const {
  const std::vector<int>& kept = strong_[post];
  const Matrix all = currents_.response(post);
  Matrix t(std::ssize(kept), std::ssize(kept));
  for (int i = 0; i < t.rows(); ++i)
    for (int j = 0; j < t.rows(); ++j) t[i][j] = all[kept[i]][kept[j]];
  return t;
}

Matrix NearCouplings::along_x(int to, int from, double distance) const {
  const FewCurrents::Class &target = currents_.classes()[to], &source = currents_.classes()[from];
  const int top = target.sent.orders() + source.sent.orders(), modes = static_cast<int>(beta_.size());
  Matrix steps(modes, 2 * top + 1), found(std::ssize(used_[to]), std::ssize(used_[from]));
  for (int j = 0; j < modes; ++j)
    translation_steps(beta_[j], {distance, 0}, target.sent.radius + source.sent.radius,
                      {steps[j], steps[j + 1]});
  steps = steps.transposed();
  Vector arriving(modes);
  for (int column = 0; column < found.columns(); ++column) {
    const int pattern = used_[from][column];
    for (int row = 0; row < found.rows(); ++row) {
      const int mu = target.orders[used_[to][row]];
      if (row == 0 || mu != target.orders[used_[to][row - 1]]) {
        for (int j = 0; j < modes; ++j)
          arriving[j] = steps[top + source.orders[pattern] - mu][j] * sent_[from][pattern][j];
      }
      found[row][column] = dot(arriving, received_[to][used_[to][row]]);
    }
  }
  return found;
}

void NearCouplings::tabulate(double farthest) {
  const auto classes = static_cast<int>(used_.size());
  tables_.assign(used_.size() * used_.size(), {});
  for (int pair = 0; pair < std::ssize(tables_); ++pair) {
    const int to = pair / classes, from = pair % classes;
    if (used_[to].empty() || used_[from].empty()) continue;
    std::vector<double>& distances = tables_[pair].distances;
    distances.push_back(currents_.classes()[to].sent.radius + currents_.classes()[from].sent.radius);
    while (distances.back() <= std::min(farthest, faded_away))
      distances.push_back(distances.back() + std::min(step_share * distances.back(), longest_step));
    tables_[pair].values.resize(distances.size());
    parallel_for(std::ssize(distances), 1, [&](Index i, Index) {
      tables_[pair].values[i] = along_x(to, from, distances[i]).transposed();
    });
  }
}

void NearCouplings::put(Index target, Index source, Matrix& rows, Index column) const {
  const int to = currents_.class_of(target), from = currents_.class_of(source);
  const Table& table = tables_[to * used_.size() + from];
  const Point a = currents_.place(target), b = currents_.place(source);
  const double distance = std::sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y));
  const auto above = std::upper_bound(table.distances.begin() + 1, table.distances.end(), distance);
  if (above == table.distances.end()) return;
  const Matrix* values = &table.values[above - table.distances.begin() - 1];
  const double share = (distance - above[-1]) / (above[0] - above[-1]);

  const FewCurrents::Class &own = currents_.classes()[to], &other = currents_.classes()[from];
  const int top = own.sent.orders() + other.sent.orders();
  const Complex turn((a.x - b.x) / distance, (a.y - b.y) / distance);
  Vector phases(2 * top + 1, std::exp(-distance / fading_distance));
  for (int n = 1; n <= top; ++n) phases[top - n] = std::conj(phases[top + n] = phases[top + n - 1] * turn);
  Index row = 0;
  for (const int j : strong_[source]) {
    const Complex *nearer = values[0][place_of_[from][j]], *farther = values[1][place_of_[from][j]];
    Complex* out = rows[row++] + column;
    for (const int i : strong_[target]) {
      const int k = place_of_[to][i];
      *out++ = (nearer[k] + share * (farther[k] - nearer[k])) * phases[top + other.orders[j] - own.orders[i]];
    }
  }
}

}  // namespace colonnade::posts
