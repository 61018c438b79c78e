// The errors that Colonnade throws. The library never exits or prints.
#pragma once

#include <stdexcept>

namespace colonnade {

/// The base of every error below.
struct Error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A job, file, option or plugin breaks a rule. The program exits with 2.
struct InputError : Error {
  using Error::Error;
};

/// A valid job could not be finished: no convergence, memory or disk. The program exits with 3.
struct RunError : Error {
  using Error::Error;
};

/// The caller asked the run to stop.
struct Interrupted : Error {
  using Error::Error;
};

}  // namespace colonnade
