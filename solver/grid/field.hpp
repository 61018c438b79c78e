// Complex values on a grid, stored in the precision that the solver works in.
#pragma once

#include <span>

#include "core/machine/buffer.hpp"
#include "core/numbers.hpp"

namespace colonnade {

enum class Precision { Single, Double };

/// One value for each slot of each column, a column's slots side by side. Columns are read and written in
/// double precision whatever the storage. Threads may write different columns at once.
class Field {
 public:
  Field() = default;
  /// All zeros.
  Field(Index columns, int slots, Precision precision);

  Index columns() const { return columns_; }
  int slots() const { return slots_; }
  Index size() const { return columns_ * slots_; }
  Precision precision() const { return precision_; }

  Complex at(Index column, int slot) const;
  /// `values` holds a whole number of columns, starting at `column`.
  void read(Index column, std::span<Complex> values) const;
  void write(Index column, std::span<const Complex> values);
  void add(Index column, std::span<const Complex> values, Complex weight = 1);
  Field copy() const;
  /// Drops the columns after the first `count`.
  void keep_columns(Index count) { columns_ = count < columns_ ? count : columns_; }

  /// The storage. Real must match `precision()`.
  template <class Real>
  std::complex<Real>* data() {
    return storage_.as<std::complex<Real>>();
  }
  template <class Real>
  const std::complex<Real>* data() const {
    return storage_.as<std::complex<Real>>();
  }

 private:
  Index columns_ = 0;
  int slots_ = 0;
  Precision precision_ = Precision::Double;
  Buffer storage_;
};

/// Calls `action` with a float or a double, whose type stands for the precision.
template <class Action>
decltype(auto) with_real(Precision precision, Action&& action) {
  return precision == Precision::Single ? action(float{}) : action(double{});
}

/// The sum of a * b over the grid, with no conjugate. The same on any number of threads.
Complex dot(const Field& a, const Field& b);

}  // namespace colonnade
