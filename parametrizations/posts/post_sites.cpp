#include "parametrizations/posts/post_sites.hpp"

#include <algorithm>
#include <cmath>

namespace colonnade {
namespace {

/// A site on an aperture's rim is inside it, however its place is rounded.
constexpr double rim_slack = 1e-12;

/// How many of each of the cell's vectors lead to a point.
Point shares_of(const CellVectors& cell, Point point) {
  const auto [a, b] = cell;
  const double area = a.x * b.y - a.y * b.x;
  return {(point.x * b.y - point.y * b.x) / area, (a.x * point.y - a.y * point.x) / area};
}

}  // namespace

Point PostLattice::at(Index i, Index j) const {
  const auto column = static_cast<double>(i), row = static_cast<double>(j);
  if (!hexagonal) return {column * pitch, row * pitch};
  return {(column + row / 2) * pitch, row * (pitch * std::numbers::sqrt3 / 2)};
}

double PostLattice::squared_distance(Index i, Index j) const {
  return static_cast<double>(i * i + j * j + (hexagonal ? i * j : 0)) * pitch * pitch;
}

Point PostLattice::coordinates(Point point) const {
  return shares_of(vectors(), point);
}

PostSites::PostSites(PostLattice lattice, Aperture aperture) : lattice_(lattice) {
  const Point half{aperture.half.x * (1 + rim_slack), aperture.half.y * (1 + rim_slack)};
  fill(half, [&](Point at) {
    return aperture.round ? at.x * at.x + at.y * at.y <= half.x * half.x
                          : std::abs(at.x) <= half.x && std::abs(at.y) <= half.y;
  });
}

PostSites::PostSites(PostLattice lattice, CellVectors cell) : lattice_(lattice), cell_(cell) {
  const auto is_within = [&](double share, Point vector) {
    const double moved = share + site_slack * lattice.pitch / std::hypot(vector.x, vector.y);
    return share == 0 || (moved >= -0.5 && moved < 0.5);
  };
  fill(half_box(cell), [&](Point at) {
    const Point shares = shares_of(cell, at);
    return is_within(shares.x, cell[0]) && is_within(shares.y, cell[1]);
  });
}

Point PostSites::half_box(CellVectors cell) {
  return {(std::abs(cell[0].x) + std::abs(cell[1].x)) / 2, (std::abs(cell[0].y) + std::abs(cell[1].y)) / 2};
}

void PostSites::fill(Point half, const std::function<bool(Point)>& holds) {
  const auto top = static_cast<Index>(lattice_.coordinates({0, half.y}).y) + 1;
  const auto reach = static_cast<Index>(half.x / lattice_.pitch) + 2;
  Index before = 0;
  for (Index j = -top; j <= top; ++j) {
    // The outline is convex, so a row has no holes.
    const Index middle = lattice_.hexagonal ? -j / 2 : 0;
    Index first = middle - reach, last = middle + reach;
    while (first <= last && !holds(lattice_.at(first, j))) ++first;
    while (first <= last && !holds(lattice_.at(last, j))) --last;
    if (first > last) continue;
    rows_.push_back({j, first, last - first + 1, before});
    before += last - first + 1;
  }
}

std::vector<Post> PostSites::posts() const {
  std::vector<Post> all;
  all.reserve(size());
  for (const Row& row : rows_) {
    for (Index i = row.first; i < row.first + row.count; ++i) all.push_back({lattice_.at(i, row.j)});
  }
  return all;
}

std::optional<Index> PostSites::number_of(Index i, Index j) const {
  const auto row = std::ranges::lower_bound(rows_, j, {}, &Row::j);
  if (row == rows_.end() || row->j != j || i < row->first || i >= row->first + row->count) return {};
  return row->before + i - row->first;
}

void PostSites::for_each_shift(Point point, const std::function<void(Point)>& visit) const {
  if (!cell_) return visit({});
  const auto [a, b] = *cell_;
  const Point shares = shares_of(*cell_, point);
  for (const double step_a : {0, -1, 1}) {
    for (const double step_b : {0, -1, 1}) {
      const double m = std::round(shares.x) + step_a, n = std::round(shares.y) + step_b;
      visit({m * a.x + n * b.x, m * a.y + n * b.y});
    }
  }
}

std::optional<Index> PostSites::site_at(Point point, double reach) const {
  std::optional<Index> found;
  const auto look = [&](Point shift) {
    const Point own{point.x - shift.x, point.y - shift.y}, near = lattice_.coordinates(own);
    const Index i = std::llround(near.x), j = std::llround(near.y);
    const Point site = lattice_.at(i, j);
    if (!found && std::abs(site.x - own.x) <= reach && std::abs(site.y - own.y) <= reach)
      found = number_of(i, j);
  };
  for_each_shift(point, std::ref(look));
  return found;
}

void PostSites::for_each_near(Point point, const std::function<void(Index, Point)>& visit) const {
  const auto look = [&](Point shift) {
    const Point near = lattice_.coordinates({point.x - shift.x, point.y - shift.y});
    const Index column = std::llround(near.x), row = std::llround(near.y);
    for (Index j = row - 1; j <= row + 1; ++j) {
      for (Index i = column - 1; i <= column + 1; ++i) {
        const Point site = lattice_.at(i, j);
        if (const auto number = number_of(i, j)) visit(*number, {site.x + shift.x, site.y + shift.y});
      }
    }
  };
  for_each_shift(point, std::ref(look));
}

}  // namespace colonnade
