// At each wall and order, the inner modes have the regular amplitudes c and the outgoing ones o, and the
// outer modes have b and d. All are rows, scaled by |H_m| on that wall. The wall's conditions are
//     b = c A + o B + light's share,        d = c C + o D + light's share.
// Going outwards, the walls within give o = c S + g, and so each wall gives the next one its d = b S + f. The
// last b is what falls on the post. Going back inwards, each b then gives its c.
//
// As in circle.hpp, a TM wave's psi goes as cos(m phi) and a TE wave's as sin(m phi), so that m and -m share
// their matrices.
#include "solver/posts/response/circle_field.hpp"

#include <algorithm>
#include <cmath>

#include "solver/posts/waves/cylinder.hpp"

namespace colonnade::posts {
namespace {

/// The values and slopes of one order's radial functions on a circle.
struct OnCircle {
  Vector value, slope;
};

/// One kind of waves on a wall, for all orders.
class WallWaves {
 public:
  /// The waves from outside have no scales, and are only regular.
  WallWaves(const Waves& waves, double radius, int orders, bool are_modes)
      : waves(waves),
        regular_(RadialWaves{&waves, false, radius}.at(radius, orders + 1)),
        outgoing_(are_modes ? RadialWaves{&waves, true, radius}.at(radius, orders + 1) : Matrix()),
        radius_(radius) {}

  const Waves& waves;

  /// From an amplitude here to that of a regular Expansion. An outgoing one's is the inverse.
  double size(int order, int wave) const {
    return outgoing_.rows() > 0 ? std::abs(outgoing_[order][wave])
                                : std::exp(waves.kappa[wave].imag() * radius_);
  }
  OnCircle of(int order, bool outgoing) const {
    const Matrix& z = outgoing ? outgoing_ : regular_;
    OnCircle found;
    for (int j = 0; j < waves.count(); ++j) {
      const double scale = outgoing ? 1 / size(order, j) : size(order, j);
      found.value.push_back(scale * z[order][j]);
      found.slope.push_back(order / radius_ * found.value[j] - scale * z[order + 1][j] * waves.kappa[j]);
    }
    return found;
  }

 private:
  Matrix regular_, outgoing_;
  double radius_;
};

/// The amplitudes of the regular and of the outgoing modes, in a row for each of some fields.
struct TwoWays {
  Matrix regular, outgoing;

  void add_product(const Matrix& weights, const TwoWays& other) {
    regular.add(weights * other.regular);
    outgoing.add(weights * other.outgoing);
  }
};

Matrix times_columns(Matrix matrix, const std::vector<double>& factors) {
  for (int i = 0; i < matrix.rows(); ++i)
    for (int j = 0; j < matrix.columns(); ++j) matrix[i][j] *= factors[j];
  return matrix;
}

/// One wall of the post.
struct RoundWall {
  RoundWall(const Wall& wall, double radius, int orders)
      : wall(wall),
        radius(radius),
        inner(wall.inner.modes(), radius, orders, true),
        outer(wall.outer.modes(), radius, orders, true),
        light(wall.light, radius, orders, false),
        jump(wall.added_inside) {
    jump.value.add(wall.added_outside.value, -1);
    jump.slope.add(wall.added_outside.slope, -1);
  }

  /// The outer modes that continue each of some waves beyond the wall.
  TwoWays continued(const WallData& data, const WallWaves& waves, int order, bool outgoing) const {
    const OnCircle own = waves.of(order, outgoing), j = outer.of(order, false), h = outer.of(order, true);
    const int count = data.value.rows(), modes = data.value.columns(), te_count = wall.outer.te_count();
    // The Wronskian of J and H is 2 i / (pi r).
    const Complex factor(0, -pi * radius / 2);
    TwoWays found{Matrix(count, modes), Matrix(count, modes)};
    for (int w = 0; w < count; ++w) {
      const bool is_tm = waves.waves.is_tm[w];
      const Complex psi = factor * own.value[w], across = factor * own.slope[w],
                    along = (is_tm ? -order : order) / radius * psi;
      for (int i = 0; i < modes; ++i) {
        const Complex value = data.value[w][i] * psi,
                      slope = data.slope[w][i] * ((i >= te_count) == is_tm ? across : along);
        found.regular[w][i] = value * h.slope[i] - slope * h.value[i];
        found.outgoing[w][i] = slope * j.value[i] - value * j.slope[i];
      }
    }
    return found;
  }

  const Wall& wall;
  double radius;
  WallWaves inner, outer, light;
  WallData jump;  ///< Of w.
};

/// The amplitudes of one order on one wall, with a row for each field.
struct WallAmplitudes {
  Matrix inside;  ///< c.
  TwoWays outside;
};

/// What drives one order, with a row for each field. Any may be empty.
struct RingDrive {
  Matrix light;
  /// For each wall: the outgoing waves of a source just within it, and the regular ones of a source beyond.
  std::vector<TwoWays> sources;
};

class RoundWalls {
 public:
  RoundWalls(const Body& body, int orders) : orders_(orders) {
    for (std::size_t i = body.steps.size(); i-- > 0;) {
      const double radius = body.length / 2 - body.steps[i].inset;
      if (i == 0 || radius >= closed_step) walls.emplace_back(*body.steps[i].wall, radius, orders);
    }
  }

  std::vector<RoundWall> walls;  ///< From the inside out.

  std::vector<WallAmplitudes> solve(int order, const RingDrive& drive, int rows) const {
    const int modes = walls.front().inner.waves.count();
    std::vector<TwoWays> of_inside, fixed;
    Matrix response, free;  // S and f of the last wall that was crossed.
    for (std::size_t w = 0; w < walls.size(); ++w) {
      const RoundWall& own = walls[w];
      of_inside.push_back(own.continued(own.wall.modes, own.inner, order, false));
      fixed.push_back({Matrix(rows, modes), Matrix(rows, modes)});
      if (drive.light.rows() > 0)
        fixed[w].add_product(drive.light, own.continued(own.jump, own.light, order, false));
      Matrix arriving = drive.sources[w].outgoing;
      if (w > 0 || arriving.rows() > 0) {
        const TwoWays of_outgoing = own.continued(own.wall.modes, own.inner, order, true);
        if (w > 0) {
          const std::vector<double> ratio = ratios(w - 1, order);
          if (drive.sources[w - 1].regular.rows() > 0) free.add(drive.sources[w - 1].regular * response);
          arriving = times_columns(free, ratio).add(arriving.block(0, 0, rows, modes));
          for (int j = 0; j < modes; ++j) response.scale_row(j, ratio[j]);
          of_inside[w].add_product(times_columns(response, ratio), of_outgoing);
        }
        fixed[w].add_product(arriving, of_outgoing);
      }
      if (w + 1 == walls.size()) break;
      response = of_inside[w].regular.solved_for(of_inside[w].outgoing.transposed()).transposed();
      free = Matrix(fixed[w].outgoing).add(fixed[w].regular * response, -1);
    }

    std::vector<WallAmplitudes> found(walls.size());
    for (std::size_t w = walls.size(); w-- > 0;) {
      Matrix& falling = found[w].outside.regular = drive.sources[w].regular.block(0, 0, rows, modes);
      if (w + 1 < walls.size()) falling.add(times_columns(found[w + 1].inside, ratios(w, order)));
      found[w].inside =
          of_inside[w].regular.transposed().solved_for(Matrix(falling).add(fixed[w].regular, -1));
      found[w].outside.outgoing = (found[w].inside * of_inside[w].outgoing).add(fixed[w].outgoing);
    }
    return found;
  }

  /// With all amplitudes zero. In each ring come the outgoing modes, then the regular ones, then w.
  PostRings empty_rings(bool with_light) const {
    const auto part = [&](const Waves& waves, bool outgoing, double radius) {
      return Expansion{{&waves, outgoing, radius}, Matrix(2 * orders_ + 1, waves.count())};
    };
    PostRings rings{{0, &walls.front().wall.inner}};
    for (const RoundWall& own : walls) {
      rings.back().end = own.radius;
      rings.back().parts.push_back(part(own.inner.waves, false, own.radius));
      if (with_light) rings.back().parts.push_back(part(own.wall.added, false, own.radius));
      rings.push_back({HUGE_VAL, &own.wall.outer, {part(own.outer.waves, true, own.radius)}});
    }
    return rings;
  }

  /// Puts one row of a solution into the order m of the rings.
  void store(const std::vector<WallAmplitudes>& solution, int row, int m, PostRings& rings) const {
    for (std::size_t w = 0; w < walls.size(); ++w) {
      const RoundWall& own = walls[w];
      Complex *inside = rings[w].parts[w > 0 ? 1 : 0].amplitudes[orders_ + m],
              *outside = rings[w + 1].parts[0].amplitudes[orders_ + m];
      for (int j = 0; j < own.inner.waves.count(); ++j) {
        const Complex back = std::conj(to_standing(own.inner.waves, j, m));
        inside[j] = back * solution[w].inside[row][j] * own.inner.size(std::abs(m), j);
        outside[j] = back * solution[w].outside.outgoing[row][j] / own.outer.size(std::abs(m), j);
      }
    }
  }

  /// The orders m and -m of an expansion on a wall, as two rows of amplitudes there.
  void load(const Expansion& from, const WallWaves& waves, int order, Matrix& to, int first_row) const {
    for (int j = 0; j < waves.waves.count(); ++j) {
      const double scale = from.radial.outgoing ? waves.size(order, j) : 1 / waves.size(order, j);
      for (const int m : {order, -order}) {
        to[first_row + (m < 0 ? 1 : 0)][j] =
            scale * to_standing(waves.waves, j, m) * from.amplitudes[orders_ + m][j];
      }
    }
  }

  /// sin(m phi) for TE and cos(m phi) for TM, with their turned copies, make exp(i m phi) over this.
  static Complex to_standing(const Waves& waves, int wave, int m) {
    return waves.is_tm[wave] || m == 0 ? 1 : Complex(0, m > 0 ? 1 : -1);
  }

 private:
  /// In wavelengths. A step of a taper that is narrower than this has closed.
  static constexpr double closed_step = 1e-7;

  /// |H_m| on the next wall over that on this one, for the modes between them.
  std::vector<double> ratios(std::size_t wall, int order) const {
    const RoundWall &own = walls[wall], &next = walls[wall + 1];
    std::vector<double> found;
    for (int j = 0; j < own.outer.waves.count(); ++j) {
      found.push_back(next.inner.size(order, j) / own.outer.size(order, j) *
                      std::exp(own.outer.waves.kappa[j].imag() * (own.radius - next.radius)));
    }
    return found;
  }

  int orders_;
};

}  // namespace

std::size_t ring_at(const PostRings& rings, double radius) {
  return std::ranges::upper_bound(rings, radius, {}, &PostRing::end) - rings.begin();
}

std::vector<PostRings> circle_rings(const Body& body, const ModeScales& scales, const Matrix& falling) {
  const int orders = scales.orders(), count = falling.rows(), stride = falling.columns() / (2 * orders + 1);
  const RoundWalls post(body, orders);
  const RoundWall& last = post.walls.back();
  const Waves &modes = last.outer.waves, &light = last.wall.light;
  const int lights = stride - modes.count();
  std::vector<PostRings> found(count, post.empty_rings(lights > 0));
  std::vector<Expansion> on_wall;
  for (int row = 0; row < count; ++row) {
    Matrix& amplitudes =
        on_wall.emplace_back(regular_modes(modes, scales, {falling[row], falling[row + 1]})).amplitudes;
    for (int j = 0; j < modes.count(); ++j)
      amplitudes.scale_column(j, std::exp(modes.kappa[j].imag() * (last.radius - scales.radius())));
  }
  for (int order = 0; order <= orders; ++order) {
    RingDrive drive{lights > 0 ? Matrix(2 * Index{count}, lights) : Matrix(),
                    std::vector<TwoWays>(post.walls.size())};
    Matrix& incident = drive.sources.back().regular = Matrix(2 * Index{count}, modes.count());
    for (int row = 0; row < count; ++row) {
      post.load(on_wall[row], last.outer, order, incident, 2 * row);
      for (const int m : {order, -order}) {
        const Complex* given = falling[row] + Index{orders + m} * stride + modes.count();
        for (int w = 0; w < lights; ++w) {
          drive.light[2 * row + (m < 0 ? 1 : 0)][w] = given[w] * RoundWalls::to_standing(light, w, m);
          for (std::size_t ring = 0; ring < post.walls.size(); ++ring)
            found[row][ring].parts.back().amplitudes[orders + m][w] =
                given[w] * post.walls[ring].light.size(order, w);
        }
      }
    }
    const std::vector<WallAmplitudes> solution = post.solve(order, drive, 2 * count);
    for (int row = 0; row < count; ++row)
      for (const int m : {order, -order}) post.store(solution, 2 * row + (m < 0 ? 1 : 0), m, found[row]);
  }
  return found;
}

DrivenCircle drive_circle(const Body& body, const PointCurrent& current, int orders) {
  const RoundWalls post(body, orders);
  const std::vector<RoundWall>& walls = post.walls;
  const Waves& light = walls.back().wall.light;
  const int modes = walls.back().outer.waves.count();
  DrivenCircle found{post.empty_rings(false), Matrix(2 * orders + 1, light.count())};
  const std::size_t ring = ring_at(found.rings, std::hypot(current.at.x, current.at.y));
  const Waves& own = found.rings[ring].section->modes();
  Expansion inwards, outwards;
  if (ring > 0) inwards = direct_field(current, {&own, false, walls[ring - 1].radius}, orders);
  if (ring < walls.size()) {
    outwards = direct_field(current, {&own, true, walls[ring].radius}, orders);
    found.tested = tested_by_orders(current, {&walls[ring].wall.added, false, 0}, orders);
  }
  for (int order = 0; order <= orders; ++order) {
    RingDrive drive{{}, std::vector<TwoWays>(walls.size())};
    if (ring > 0)
      post.load(inwards, walls[ring - 1].outer, order, drive.sources[ring - 1].regular = Matrix(2, modes), 0);
    if (ring < walls.size())
      post.load(outwards, walls[ring].inner, order, drive.sources[ring].outgoing = Matrix(2, modes), 0);
    const std::vector<WallAmplitudes> solution = post.solve(order, drive, 2);
    // The rest of the current's test is {jump of w, field} on each wall, and {J_m, H_m} = 4 i.
    Matrix brackets(2, light.count());
    for (std::size_t w = 0; w < walls.size(); ++w) {
      const TwoWays jump = walls[w].continued(walls[w].jump, walls[w].light, order, false);
      brackets.add(solution[w].outside.outgoing * jump.regular.transposed(), Complex(0, 4))
          .add(solution[w].outside.regular * jump.outgoing.transposed(), Complex(0, -4));
    }
    for (int row = 0; row < (order > 0 ? 2 : 1); ++row) {
      const int m = row == 0 ? order : -order;
      post.store(solution, row, m, found.rings);
      for (int w = 0; w < light.count(); ++w)
        found.tested[orders + m][w] += std::conj(RoundWalls::to_standing(light, w, m)) * brackets[row][w];
    }
  }
  return found;
}

}  // namespace colonnade::posts
