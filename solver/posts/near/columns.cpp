#include "solver/posts/near/columns.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace colonnade::posts {

Columns::Columns(std::span<const SpacePoint> points) : column_of_(points.size()), sum_of_(points.size()) {
  std::vector<Index> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index i) { return std::tuple(points[i].y, points[i].x, points[i].z); });
  std::map<std::vector<double>, int> numbers;
  std::vector<double> heights;
  Index size = 0;
  for (std::size_t next = 0; next < order.size();) {
    const Point at{points[order[next]].x, points[order[next]].y};
    heights.clear();
    for (; next < order.size() && Point{points[order[next]].x, points[order[next]].y} == at; ++next) {
      const Index point = order[next];
      if (heights.empty() || heights.back() != points[point].z) heights.push_back(points[point].z);
      column_of_[point] = count();
      sum_of_[point] = size + std::ssize(heights) - 1;
    }
    const auto [found, is_new] = numbers.try_emplace(heights, static_cast<int>(sheets_.size()));
    if (is_new) sheets_.push_back(heights);
    columns_.push_back({at, found->second, size});
    size += std::ssize(heights);
  }
  sums_.resize(size);
}

Reading Columns::read(std::vector<Index> columns, Point centre, const SheetValues& values) const {
  const auto sheet_of = [&](Index column) { return columns_[column].sheet; };
  if (!std::ranges::is_sorted(columns, {}, sheet_of)) std::ranges::stable_sort(columns, {}, sheet_of);
  Reading reading{std::move(columns), {}};
  std::vector<Point> places;
  for (std::size_t next = 0; next < reading.columns.size();) {
    const int sheet = sheet_of(reading.columns[next]);
    places.clear();
    for (; next < reading.columns.size() && sheet_of(reading.columns[next]) == sheet; ++next) {
      const Point at = place(reading.columns[next]);
      places.push_back({at.x - centre.x, at.y - centre.y});
    }
    std::vector<CircularFields> found = values(sheet, places);
    if (reading.values.empty())
      reading.values = std::move(found);
    else
      reading.values.insert(reading.values.end(), found.begin(), found.end());
  }
  return reading;
}

void Columns::add(const Reading& reading, Complex factor) {
  const CircularFields* value = reading.values.data();
  for (const Index column : reading.columns) {
    CircularFields* sum = &sums_[columns_[column].first];
    for (Index i = points_in(column); i > 0; --i, ++sum, ++value)
      for (std::size_t c = 0; c < sum->size(); ++c) (*sum)[c] += factor * (*value)[c];
  }
}

std::vector<SpaceFields> Columns::sums() const {
  std::vector<SpaceFields> found(sum_of_.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    const CircularFields& sum = sums_[sum_of_[i]];
    for (const std::size_t c : {0, 3}) {
      found[i][c] = 0.5 * (sum[c] + sum[c + 1]);
      found[i][c + 1] = Complex(0, 0.5) * (sum[c + 1] - sum[c]);
      found[i][c + 2] = sum[c + 2];
    }
  }
  return found;
}

}  // namespace colonnade::posts
