// The solve on a lattice, against G summed post by post from Graf's theorem.
#include <doctest/doctest.h>

#include <omp.h>

#include <cstdlib>
#include <numeric>

#include "colonnade/errors.hpp"
#include "core/draws.hpp"
#include "core/machine/vector_path.hpp"
#include "solver/posts/lattice/folding.hpp"

namespace colonnade::posts {
namespace {

Complex drawn_number(Draws& draws) {
  return {draws.next(), draws.next()};
}

/// Random currents, in modes that are guided, that leak, and that decay. Order 0 has more TM than TE.
Currents drawn_currents(Draws& draws) {
  Currents currents{{}, {}, 2, {{9, 0}, {6, 0.3}, {0.5, 7}, {8, 0.01}, {4, 1.5}, {-1, 3}, {0, 30}}, 3, 0.2};
  for (const int count : {3, 2, 0, 1}) {
    Matrix patterns(count, std::ssize(currents.beta));
    for (int i = 0; i < count; ++i) {
      for (int j = 0; j < patterns.columns(); ++j) {
        const bool is_allowed =
            !currents.patterns.empty() || (i < currents.even_at_zero) == (j >= currents.te_count);
        patterns[i][j] = is_allowed ? 0.5 * drawn_number(draws) : 0;
      }
    }
    currents.patterns.push_back(patterns);
    currents.weights.emplace_back(count, 1.0 / static_cast<double>(currents.patterns.size()));
  }
  return currents;
}

/// The amplitude t[m] of a mode whose psi goes as c cos(m phi - b) for TM, and as c sin(m phi - b) for TE.
Complex harmonic_in(const Currents::Slot& slot, bool is_tm, int m) {
  if (slot.order == 0) return 1;
  const Complex half =
      std::polar(std::sqrt(0.5), slot.odd ? (m > 0 ? -pi : pi) / 2 : 0) * std::pow(-1, std::min(m, 0));
  return is_tm ? half : half * Complex(0, m > 0 ? -1 : 1);
}

Matrix graf_coupling(const Currents& currents, Point offset) {
  const std::vector<Currents::Slot> slots = currents.slots();
  const int top = 2 * slots.back().order;
  const ModeScales scales(currents.beta, top, currents.radius);
  Matrix coupling(std::ssize(slots), std::ssize(slots));
  Vector steps(2 * top + 1);
  for (int j = 0; j < std::ssize(currents.beta); ++j) {
    translation_steps(currents.beta[j], offset, 2 * currents.radius, steps);
    const auto each_harmonic = [&](const auto& visit) {
      for (int i = 0; i < std::ssize(slots); ++i) {
        const Currents::Slot slot = slots[i];
        const Complex amplitude =
            currents.patterns[slot.order][slot.pattern][j] / scales.mantissa(slot.order, j);
        for (int m = slot.order; m >= -slot.order; m -= std::max(1, 2 * slot.order))
          visit(i, m, amplitude * harmonic_in(slot, j >= currents.te_count, m));
      }
    };
    each_harmonic([&](int target, int mu, Complex test) {
      each_harmonic([&](int source, int m, Complex sent) {
        coupling[target][source] += std::pow(-1, mu) * test * steps[top + m + mu] * sent;
      });
    });
  }
  return coupling;
}

/// Posts with random responses, which depend on their sizes alone.
struct DrawnArray {
  DrawnArray(std::vector<Post> given, bool round) : posts(std::move(given)), kinds(posts.size()) {
    for (int entry = 0; entry < 3; ++entry) {
      Matrix& whole = wholes.emplace_back(size, size);
      Response& response = responses.table.emplace_back();
      response.round = round;
      for (int block = 0; block < 4; ++block) {
        const auto members = [&](bool odd) {
          std::vector<int> found;
          for (int i = 0; i < size; ++i) {
            const Currents::Slot slot = slots[i];
            if (round ? slot.order == block && (slot.odd == odd || block == 0)
                      : 2 * slot.odd + slot.odd_in_x() == block)
              found.push_back(i);
          }
          return found;
        };
        const std::vector<int> even = members(false), odd = members(true);
        Matrix& matrix = response.blocks.emplace_back(std::ssize(even), std::ssize(even));
        for (int i = 0; i < matrix.rows(); ++i) {
          for (int j = 0; j <= i; ++j) {
            const Complex value = slots[even[i]].odd == slots[even[j]].odd ? 0.6 * drawn_number(draws) : 0;
            matrix[i][j] = matrix[j][i] = value;
            for (const auto& at : {even, odd}) whole[at[i]][at[j]] = whole[at[j]][at[i]] = value;
          }
        }
      }
    }
    responses.shares = [this](Index post) {
      const double length = posts[post].length;
      return std::vector<ResponseTable::Share>{{0, 1}, {1, length}, {2, -length * length}};
    };
    for (Index i = 0; i < size * std::ssize(posts); ++i) load.emplace_back(drawn_number(draws));
  }

  Matrix response_of(Index post) const {
    Matrix t(size, size), turn = Matrix::identity(size);
    for (const ResponseTable::Share share : responses.shares(post)) t.add(wholes[share.entry], share.weight);
    for (int even = 0; even < size; ++even) {
      if (slots[even].odd || slots[even].order == 0) continue;
      const int odd = even + currents.patterns[slots[even].order].rows();
      turn[even][even] = turn[odd][odd] = std::cos(slots[even].order * posts[post].rotation);
      turn[even][odd] = std::sin(slots[even].order * posts[post].rotation);
      turn[odd][even] = -turn[even][odd];
    }
    return turn.transposed() * t * turn;
  }

  LatticeSolution solve(LatticeOptions options, Strengths guess = {}) const {
    const std::optional<Sites> sites = sites_of(posts, 1e-6);
    REQUIRE(sites);
    return LatticeSolver(currents, {*sites, posts, kinds}, responses, std::move(options))
        .solve(load, std::move(guess));
  }

  /// |t (load + G x) - x| / |x|, at a few of the posts.
  double error_of(const Strengths& x) const {
    const auto part = [&](const Strengths& all, Index post) {
      return Vector(all.begin() + post * size, all.begin() + (post + 1) * size);
    };
    double wrong = 0, whole = 0;
    const Index count = std::ssize(posts);
    for (Index target = 0; target < count; target += 1 + count * count / 500) {
      Vector falling = part(load, target);
      for (Index source = 0; source < count; ++source) {
        const Point offset{posts[target].at.x - posts[source].at.x, posts[target].at.y - posts[source].at.y};
        if (source != target) add_scaled(falling, graf_coupling(currents, offset) * part(x, source));
      }
      const Vector expected = response_of(target) * falling;
      for (int i = 0; i < size; ++i) {
        wrong += std::norm(expected[i] - Complex(x[target * size + i]));
        whole += std::norm(expected[i]);
      }
    }
    return std::sqrt(wrong / whole);
  }

  Draws draws{7};
  Currents currents = drawn_currents(draws);
  const std::vector<Currents::Slot> slots = currents.slots();
  const int size = static_cast<int>(slots.size());
  std::vector<Post> posts;
  std::vector<int> kinds;
  std::vector<Matrix> wholes;
  ResponseTable responses;
  Strengths load;
};

struct ArrayShape {
  int columns, rows;
  bool staggered;
  int mirrors;  ///< Bit 0 for x -> -x, and bit 1 for y -> -y.
};

/// The odd rows of a staggered array have one post fewer, and some sites are empty.
std::vector<Post> posts_in(ArrayShape shape, bool rotated) {
  std::vector<Post> posts;
  for (int i = 0; i < shape.columns; ++i) {
    for (int j = 0; j < shape.rows; ++j) {
      const bool is_shifted = shape.staggered && j % 2 == 1;
      const double x = i + (is_shifted ? 0.5 : 0) - (shape.columns - 1) / 2.0, y = j - (shape.rows - 1) / 2.0;
      const double u = shape.mirrors % 2 == 1 ? std::abs(x) : x, v = shape.mirrors >= 2 ? std::abs(y) : y;
      const double length = 0.25 + 0.1 * std::sin(2.1 * u + 1.3 * v + 0.4);
      if ((is_shifted && i == shape.columns - 1) || length > 0.349) continue;
      const double rotation = !rotated ? 0 : shape.mirrors == 0 ? 0.6 + 0.1 * x : 0.3 * x * y;
      posts.push_back({{3 + 0.55 * x, 0.5 * y - 1}, length, length, rotation});
    }
  }
  return posts;
}

const LatticeOptions tight_options{1e-5, 1e-5, 1e9, {}};

TEST_CASE("the currents on a lattice obey the equations with G from Graf's theorem") {
  const ArrayShape shapes[] = {{1, 1, false, 3},   {2, 1, false, 0}, {1, 7, false, 3}, {4, 5, false, 3},
                               {5, 3, false, 0},   {3, 4, false, 1}, {6, 2, false, 2}, {4, 5, true, 3},
                               {5, 3, true, 3},    {4, 4, true, 0},  {3, 4, true, 1},  {3, 5, true, 2},
                               {24, 13, false, 3}, {16, 19, true, 0}};
  for (std::size_t i = 0; i < std::size(shapes); ++i) {
    CAPTURE(i);
    const bool round = i % 2 == 0;
    const DrawnArray array(posts_in(shapes[i], !round), round);
    CHECK(array.error_of(array.solve(tight_options).currents) < 1e-4);
  }
}

template <class List>
double lattice_difference(const Strengths& found, const List& expected) {
  REQUIRE(found.size() == expected.size());
  double wrong = 0, whole = 0;
  for (std::size_t i = 0; i < found.size(); ++i) {
    wrong += std::norm(Complex(found[i]) - Complex(expected[i]));
    whole += std::norm(expected[i]);
  }
  return std::sqrt(wrong / whole);
}

TEST_CASE("a lattice agrees with a dense solve to its tolerance, on every vector path") {
  const DrawnArray array(posts_in({4, 5, true, 3}, true), false);
  const Index count = std::ssize(array.posts), size = array.size;
  Matrix coupling(count * size, count * size), responses = coupling, load(1, count * size);
  for (Index i = 0; i < count; ++i) {
    responses.set_block(i * size, i * size, array.response_of(i));
    for (Index j = 0; j < count; ++j) {
      const Point to = array.posts[i].at, from = array.posts[j].at;
      if (i != j)
        coupling.set_block(i * size, j * size, graf_coupling(array.currents, {to.x - from.x, to.y - from.y}));
    }
  }
  std::ranges::copy(array.load, load[0]);
  const Vector exact =
      responses * Matrix::identity(count * size).add(coupling * responses, -1).solved_for(load).values();
  const std::string before = name_of(chosen_vector_path());
  for (const VectorPath path : vector_paths) {
    if (!processor_runs(path)) continue;
    setenv("COLONNADE_SIMD", name_of(path), 1);
    for (const double tolerance : {1e-2, 1e-3, 1e-5})
      CHECK(lattice_difference(array.solve({tolerance, tolerance, 1e9, {}}).currents, exact) < 3 * tolerance);
  }
  setenv("COLONNADE_SIMD", before.c_str(), 1);
}

TEST_CASE("a lattice's mirrors are found from its posts") {
  const auto mirrors_of = [](const std::vector<Post>& posts, int last_kind = 0) {
    std::vector<int> kinds(posts.size());
    kinds.back() = last_kind;
    return Folding({sites_of(posts, 1e-6).value(), posts, kinds}, 1e-3).mirrors();
  };
  for (const bool staggered : {false, true}) {
    for (int mirrors = 0; mirrors < 4; ++mirrors)
      CHECK(mirrors_of(posts_in({6, 7, staggered, mirrors}, true)) == mirrors);
  }
  std::vector<Post> posts = posts_in({6, 7, false, 3}, true);
  CHECK(mirrors_of(posts, 1) == 0);
  posts[0].rotation += pi;
  CHECK(mirrors_of(posts) == 3);
  posts[0].rotation += 0.01;
  CHECK(mirrors_of(posts) == 0);
}

TEST_CASE("a large lattice has one answer, however it is solved") {
  DrawnArray array(posts_in({52, 49, true, 3}, false), true);
  const LatticeOptions options{1e-4, 1e-4, 1e9, {}};
  const int threads = omp_get_max_threads();
  omp_set_num_threads(2);
  const LatticeSolution folded = array.solve(options);
  omp_set_num_threads(1);
  CHECK(array.solve(options).currents == folded.currents);
  omp_set_num_threads(threads);

  // A post of another kind breaks the mirrors, though its response is the same.
  array.kinds[0] = 1;
  const LatticeSolution whole = array.solve(options);
  CHECK(lattice_difference(whole.currents, folded.currents) < 5e-4);
  CHECK(array.solve(options, folded.currents).steps < whole.steps / 2);
  CHECK(lattice_difference(array.solve({1e-4, 1e-4, 0, {}}).currents, whole.currents) < 5e-4);
}

TEST_CASE("a lattice solves only the classes that its load has") {
  DrawnArray array(posts_in({7, 6, false, 3}, false), true);
  const int all = array.solve(tight_options).steps;
  for (std::size_t i = 0; i < array.load.size(); ++i)
    array.load[i] = parity_of(array.slots[i % array.size]) == 1 ? 1 : 0;
  const LatticeSolution one = array.solve(tight_options);
  CHECK(one.steps < all / 3);
  CHECK(array.error_of(one.currents) < 1e-4);
  std::ranges::fill(array.load, 0);
  CHECK(array.solve(tight_options).currents == array.load);
}

TEST_CASE("far from the ends, the preconditioner all but solves equal posts, even rotated ones") {
  constexpr int side = 40;
  std::vector<Post> posts;
  for (int j = 0; j < side; ++j)
    for (int i = 0; i < side; ++i) posts.push_back({{0.55 * i + 0.275 * (j % 2), 0.5 * j}, 0.3, 0.3, 0.6});
  DrawnArray array(posts, false);
  for (Complex& beta : array.currents.beta) beta += Complex(0, 2);
  for (Index i = 0; i < std::ssize(array.load); ++i)
    if (i / array.size != side * (side + 1) / 2) array.load[i] = 0;
  // The fading changes the coupling of the nearest posts by a few hundredths, so each step gains a digit.
  CHECK(array.solve({1e-3, 1e-4, 1e9, {}}).steps <= 5);
}

TEST_CASE("a lattice's solve can be stopped, and never passes unconverged") {
  const DrawnArray array(posts_in({4, 4, false, 0}, false), true);
  CHECK_THROWS_AS(array.solve({1e-3, 1e-3, 1e9, [] { throw Interrupted("stop"); }}), Interrupted);
  CHECK_THROWS_AS(array.solve({1e-3, 1e-12, 1e9, {}}), RunError);
}

TEST_CASE("a lattice is found from rounded places, whichever sites are empty") {
  Draws draws(3);
  constexpr double rounding = 1e-3;
  for (int trial = 0; trial < 40; ++trial) {
    const bool staggered = trial % 2 == 1;
    const Point step{0.5 + 0.2 * draws.next(), 0.5 + 0.2 * draws.next()}, origin{draws.next(), draws.next()};
    const auto rounded = [&](double at) { return rounding * std::round(at / rounding); };
    std::vector<Post> posts;
    for (int j = 0; j < 9; ++j) {
      for (int i = 0; i < 30; ++i) {
        const double x = origin.x + step.x * (i + (staggered && j % 2 == 0 ? 0.5 : 0));
        if (draws.next() > 0 && (i < 9 || i > 14))
          posts.push_back({{rounded(x), rounded(origin.y + step.y * j)}});
      }
    }
    const Sites sites = sites_of(posts, rounding).value();
    CHECK(sites.staggered == staggered);
    CHECK(std::hypot(sites.step.x - step.x, sites.step.y - step.y) < rounding);
    double miss = 0;
    for (std::size_t post = 0; post < posts.size(); ++post) {
      const auto [i, j] = sites.of_posts[post];
      const double x = sites.origin.x + sites.step.x * (i + (staggered && j % 2 == 1 ? 0.5 : 0));
      miss = std::max({miss, std::abs(x - posts[post].at.x),
                       std::abs(sites.origin.y + sites.step.y * j - posts[post].at.y)});
    }
    CHECK(miss <= rounding);
    posts[5].at.x += 10 * rounding;
    CHECK(!sites_of(posts, rounding));
  }
  const std::vector<Post> sparse{{{0, 0}}, {{1, 0}}, {{0, 1}}, {{50, 50}}};
  CHECK(!sites_of(sparse, rounding));
}

}  // namespace
}  // namespace colonnade::posts
