// G at each frequency of a grid.
//
// Its entries are never stored, since they would be Q^2 numbers at each frequency. Only the transforms of
// each function of radial_fit.hpp times cos(n theta) and sin(n theta) are. These "tables" are real, but for a
// factor i at odd n. A product rebuilds the entries from them in registers.
#pragma once

#include "solver/posts/lattice/radial_fit.hpp"
#include "solver/posts/lattice/spectrum.hpp"

namespace colonnade::posts {

class Coupling {
 public:
  struct Choice {
    std::array<Index, 2> extent;  ///< Of the offsets. The grid has at least so many frequencies.
    /// For each slot of the currents: its channel, or -1 to leave it out.
    std::vector<int> channels;
    /// A factor for the offset of so many steps along x and y. It may be empty.
    std::function<double(Point steps)> window;
  };
  Coupling(const RadialFit& fit, const SitePattern& lattice, const Choice& choice,
           const std::function<void()>& poll);

  const FrequencyGrid grid;
  /// Multiplies the spectra of a batch by G, and divides them by the grid's gain.
  void multiply(Index batch, float* spectra, int copies, float* scratch) const;
  double bytes() const { return static_cast<double>(tables_.bytes()); }

 private:
  /// Returns the number of tables of each harmonic.
  std::vector<Index> list_entries(const RadialFit& fit, const std::vector<int>& channels);
  void make_tables(const RadialFit& fit, const SitePattern& offsets, const Choice& choice,
                   const std::vector<Index>& counts, const std::function<void()>& poll);

  Index groups_ = 0, table_count_ = 0;
  std::vector<LatticeKernels::Row> rows_;
  std::vector<LatticeKernels::Entry> entries_;
  std::vector<std::complex<float>> coefficients_;
  Buffer signs_, tables_;
};

}  // namespace colonnade::posts
