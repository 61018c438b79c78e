// Calls into a plugin's code, so that a fault there cannot pass unnoticed and is blamed on it by name.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "colonnade/errors.hpp"
#include "colonnade/types.hpp"

namespace colonnade {

/// Calls `action`. An exception that is not Colonnade's own becomes a Fault, which says that `who` threw it.
template <class Fault, class Action>
auto blame(const std::string& who, const Action& action) {
  try {
    return action();
  } catch (const Error&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    throw Fault(who + " threw an exception: " + error.what());
  } catch (...) {
    throw Fault(who + " threw an exception that is not a std::exception");
  }
}

inline bool is_finite(double value) {
  return std::isfinite(value);
}
inline bool is_finite(Complex value) {
  return is_finite(value.real()) && is_finite(value.imag());
}
inline bool is_finite(Point point) {
  return is_finite(point.x) && is_finite(point.y);
}

class Witness {
 public:
  explicit Witness(std::string who) : who_(std::move(who)) {}

  template <class Action>
  auto call(const Action& action) const {
    return blame<RunError>(who_, action);
  }
  void expect(bool holds, const std::string& fault) const {
    if (!holds) throw InputError(who_ + " " + fault);
  }
  template <class Value>
  void expect_numbers(const std::vector<Value>& values, std::size_t count, const char* what) const {
    expect(values.size() == count,
           fmt::format("returned {} {} where {} are needed", values.size(), what, count));
    expect(std::all_of(values.begin(), values.end(), [](Value value) { return is_finite(value); }),
           fmt::format("returned NaN or infinity among its {}", what));
  }

 private:
  std::string who_;
};

}  // namespace colonnade
