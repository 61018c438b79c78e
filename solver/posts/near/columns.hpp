// Points, sorted so that they share their work. Those with one x and y are a column, and the columns with the
// same heights are a sheet. So a level plane is one sheet, and so is an upright cut.
#pragma once

#include <functional>

#include "solver/interface/solved_space.hpp"

namespace colonnade::posts {

/// Ex + i Ey, Ex - i Ey and Ez, and the same of H. A rotation only gives each of these a phase.
using CircularFields = std::array<Complex, 6>;

/// One part of the field, at each height of some columns in turn.
struct Reading {
  std::vector<Index> columns;
  std::vector<CircularFields> values;
};

class Columns {
 public:
  explicit Columns(std::span<const SpacePoint> points);

  Index count() const { return std::ssize(columns_); }
  Point place(Index column) const { return columns_[column].at; }
  const std::vector<double>& heights(int sheet) const { return sheets_[sheet]; }
  Index points_in(Index column) const { return std::ssize(sheets_[columns_[column].sheet]); }
  Index column_of(Index point) const { return column_of_[point]; }

  /// Gives the values at each height of a sheet, for each of some places in turn.
  using SheetValues = std::function<std::vector<CircularFields>(int sheet, std::span<const Point> places)>;
  /// The places are counted from `centre`.
  Reading read(std::vector<Index> columns, Point centre, const SheetValues& values) const;

  void add(const Reading& reading, Complex factor = 1);
  /// The sum of all that was added, at each point.
  std::vector<SpaceFields> sums() const;

 private:
  struct Column {
    Point at;
    int sheet = 0;
    Index first = 0;  ///< Of its sums.
  };

  std::vector<Column> columns_;
  std::vector<std::vector<double>> sheets_;
  std::vector<Index> column_of_, sum_of_;  ///< For each point.
  std::vector<CircularFields> sums_;
};

}  // namespace colonnade::posts
