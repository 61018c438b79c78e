// The figures of the points that are done, and the format of sweep.csv.
#pragma once

#include <cmath>
#include <map>
#include <unordered_map>

#include "job/sweep/axes.hpp"
#include "job/sweep/journal.hpp"

namespace colonnade {

class SweepTable {
 public:
  /// `points` must outlive it.
  SweepTable(const SweepPoints& points, std::size_t cases) : points_(points), cases_(cases) {}

  void add(const PointOutcome& outcome);
  bool has(std::size_t point) const { return done_.contains(point); }
  /// The points that are done, whether they failed or not.
  std::size_t size() const { return done_.size(); }
  std::size_t cases() const { return cases_; }

  struct Peak {
    double value = 0;
    std::size_t point = 0, which = 0;
  };
  /// Over all points and cases. Nothing where no point has that figure.
  std::optional<Peak> highest(const std::string& figure) const;

  /// A row for each point that is done and each case. A figure that a row lacks is an empty cell.
  std::string csv() const;

 private:
  struct Entry {
    std::vector<std::vector<double>> rows;  ///< For each case, by column. NaN or too short for no figure.
    std::string error;
  };
  struct Column {
    std::size_t index = 0;
    std::vector<std::string> words;  ///< If it holds text, of which its rows hold the numbers.
    double in(const std::vector<double>& row) const { return index < row.size() ? row[index] : NAN; }
  };

  const SweepPoints& points_;
  std::size_t cases_;
  std::unordered_map<std::string, Column> columns_;
  std::map<std::size_t, Entry> done_;
};

}  // namespace colonnade
