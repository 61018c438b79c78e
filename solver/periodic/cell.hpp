// One period of a design, as segments between walls. It starts at a wall, wherever that lies, and what
// crosses its end comes back at its start.
#pragma once

#include "solver/chain/dense_elimination.hpp"
#include "solver/periodic/cell_model.hpp"

namespace colonnade::periodic {

struct Segment {
  Interval x;
  std::size_t stretch = 0;  ///< The one of the cell's stretches that it lies in.
  std::shared_ptr<const CrossSection> section;
  /// For each mode: beta cot(beta w) and beta / sin(beta w), where w is the segment's width.
  Vector near, far;
};

/// Where an edge of a row cuts one of its courses.
struct Crossing {
  std::size_t course = 0, edge = 0;
  std::size_t segment = 0;  ///< The one that starts there.
};

class Cell {
 public:
  /// `edges` are in the job's unit. The model must outlive the cell.
  Cell(const CellModel& model, const Edges& edges, const std::function<void()>& poll);

  const CellModel& model;

  double period() const { return model.tiling.period; }
  const std::vector<Segment>& segments() const { return segments_; }
  const std::vector<Crossing>& crossings() const { return crossings_; }

  /// With D = M V, a segment of width w gives each of its walls D diag(beta cot beta w) D^T, and joins them
  /// by -D diag(beta / sin beta w) D^T.
  walls::DenseElimination eliminated(const std::function<void()>& poll) const;
  /// That takes so many real operations for each segment and each function of the basis cubed.
  static constexpr double flops_per_cube = 64;

  /// A place as its copy in this cell, which lies `turns` periods to its left.
  struct Place {
    std::size_t segment = 0;
    double x = 0, turns = 0;
  };
  Place place_of(double x) const;

  /// How many pillars of a course lie over a segment. A bias can make two overlap across the cell's end.
  int cover(const Segment& segment, std::size_t course) const {
    return stretches_[segment.stretch].cover[course];
  }
  /// The permittivity of each slab in a segment, if `change` more pillars of the course lay over it.
  Vector painted(const Segment& segment, std::size_t course, int change) const {
    return painted(stretches_[segment.stretch], course, change);
  }

 private:
  /// What lies between two neighbouring walls.
  struct Stretch {
    Vector backdrop;
    std::vector<int> cover;
  };

  void find_walls(const Edges& edges);
  std::size_t wall_at(double x) const;
  /// Calls `visit` with each stretch that a range covers, and the number of its copies that do.
  template <class Visit>
  void for_covered(Interval x, const Visit& visit);
  void paint(const Edges& edges);
  Vector painted(const Stretch& stretch, std::size_t course, int change) const;
  void add_segment(Interval x, std::size_t stretch, const std::shared_ptr<const CrossSection>& section,
                   int cuts);

  std::vector<double> walls_;
  std::vector<Stretch> stretches_;
  std::vector<Segment> segments_;
  std::vector<Crossing> crossings_;
};

/// exp(i beta distance), for a beta that does not grow. It is 0 where it would vanish in any sum.
Complex travelled(Complex beta, double distance);

}  // namespace colonnade::periodic
