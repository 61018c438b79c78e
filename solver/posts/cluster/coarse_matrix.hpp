// A complex matrix that is good to 0.4% of each entry, in a quarter of the memory. A part keeps the upper
// half of its bits as a float. That is enough for a preconditioner, whose time goes to reading it.
#pragma once

#include <span>

#include "core/algebra/dense.hpp"

namespace colonnade::posts {

class CoarseMatrix {
 public:
  static constexpr double entry_bytes = sizeof(std::uint32_t);

  CoarseMatrix() = default;
  explicit CoarseMatrix(const Matrix& matrix);

  /// `parts` has the real parts of a vector, and then its imaginary ones.
  std::complex<float> row_times(Index row, std::span<const float> parts) const;
  Index rows() const { return rows_; }

 private:
  Index rows_ = 0, columns_ = 0;
  std::vector<std::uint32_t> entries_;  ///< The real part above, and the imaginary one below.
};

}  // namespace colonnade::posts
