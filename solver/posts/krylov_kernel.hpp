// The passes over the basis of GMRES. Each vector path has its own copy.
//
// Complex vectors are lists of real numbers, which are aligned to the widest register and fill whole ones.
// The basis holds the same type, or whole numbers of 16 bits.
#pragma once

#include <cstdint>

namespace colonnade::posts {

template <class Real>
struct KrylovKernels {
  using Count = std::int64_t;

  template <class Stored>
  struct Passes {
    /// v^H w for each of `count` vectors v, over `length` numbers from `at`. There w itself begins.
    void (*project)(const Stored* const* vectors, Count count, Count at, Count length, const Real* w,
                    Real* dots);
    /// w += the sum of factor v. Returns |w|^2.
    Real (*combine)(const Stored* const* vectors, Count count, Count at, Count length, const Real* factors,
                    Real* w);
    /// Keeps factor w as multiples of the unit that it returns, and leaves in w what it kept.
    Real (*keep)(Real* w, Count length, Real factor, Stored* kept);
  };
  Passes<Real> plain;
  Passes<std::int16_t> compact;
};

}  // namespace colonnade::posts
