#include "solver/posts/response/circle.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>

#include "core/algebra/packed_matrix.hpp"
#include "solver/posts/response/circle_field.hpp"
#include "solver/posts/response/circle_walls.hpp"

namespace colonnade::posts {
namespace {

/// So few waves of light add less to T than one more solve of the walls would cost.
constexpr int most_kept_lights = 32;

class Circle final : public Scatterer {
 public:
  Circle(Body body, ModeScales scales, bool keeps)
      : body_(std::move(body)),
        scales_(std::move(scales)),
        wall_(*body_.steps.front().wall),
        orders_(scales_.orders()),
        modes_(wall_.outer.modes().count()),
        waves_(modes_ + wall_.light.count()),
        kept_waves_(!keeps                                    ? 0
                    : wall_.light.count() <= most_kept_lights ? waves_
                                                              : modes_),
        responses_(keeps ? orders_ + 1 : 0) {
    if (keeps) walls_.emplace(body_, scales_);
  }

  Matrix scatter(const Matrix& falling, bool with_light) const override {
    const int in = falling.columns() / (2 * orders_ + 1), out = with_light ? waves_ : modes_;
    std::optional<CircleWalls> passing;
    const CircleWalls& walls = walls_ ? *walls_ : passing.emplace(body_, scales_);
    // A row for the order m of each list, and then one for each -m.
    Matrix leaving(falling.rows(), Index{2 * orders_ + 1} * out), given(2 * Index{falling.rows()}, in),
        found(given.rows(), out);
    for (int m = 0; m <= orders_; ++m) {
      const int rows = (m == 0 ? 1 : 2) * falling.rows();
      const auto order_of = [&](int row) { return row < falling.rows() ? m : -m; };
      bool is_lit = false;
      for (int row = 0; row < rows; ++row) {
        const Complex* own = falling[row % falling.rows()] + Index{orders_ + order_of(row)} * in;
        is_lit = is_lit || std::any_of(own, own + in, [](Complex value) { return value != 0.0; });
        turn_te(own, order_of(row), in, given[row]);
      }
      if (!is_lit) continue;
      if (std::max(in, out) <= kept_waves_) {
        response(m).apply_corner(out, in, given[0], found[0], rows);
      } else {
        found.set_block(0, 0, walls.times(m, given.row_range(0, rows), with_light));
      }
      for (int row = 0; row < rows; ++row)
        turn_te(found[row], -order_of(row), out,
                leaving[row % falling.rows()] + Index{orders_ + order_of(row)} * out);
    }
    return leaving;
  }

  std::vector<std::vector<LocalWaves>> fields(const Vector& falling,
                                              std::span<const Point> points) const override {
    Matrix row(1, std::ssize(falling));
    row.values() = falling;
    const PostRings rings = std::move(circle_rings(body_, scales_, row).front());
    std::vector<std::vector<LocalWaves>> found(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      for (const Expansion& part : rings[ring_at(rings, std::hypot(points[i].x, points[i].y))].parts)
        found[i].push_back(part.at(points[i]));
    }
    return found;
  }

 private:
  struct Response {
    std::once_flag made;
    PackedMatrix<> matrix;
  };

  const PackedMatrix<>& response(int order) const {
    Response& own = responses_[order];
    std::call_once(own.made,
                   [&] { own.matrix = PackedMatrix<>(walls_->response(order, kept_waves_ > modes_)); });
    return own.matrix;
  }

  /// Copies amplitudes, and multiplies TE's by i times the sign of the order. That takes them to those of
  /// circle_walls.hpp, whose sin(m phi) and cos(m phi), with their turned copies, make -i exp(i m phi) and
  /// exp(i m phi).
  void turn_te(const Complex* in, int order, int count, Complex* out) const {
    std::copy_n(in, count, out);
    if (order == 0) return;
    const double sign = order > 0 ? 1 : -1;
    const auto turn = [&](int wave) { out[wave] = {-sign * in[wave].imag(), sign * in[wave].real()}; };
    for (int wave = 0; wave < modes_ / 2; ++wave) turn(wave);
    for (int wave = modes_; wave < count; ++wave)
      if (!wall_.light.is_tm[wave - modes_]) turn(wave);
  }

  const Body body_;
  const ModeScales scales_;
  const Wall& wall_;
  const int orders_, modes_, waves_, kept_waves_;
  std::optional<CircleWalls> walls_;
  mutable std::vector<Response> responses_;  ///< For each m >= 0.
};

}  // namespace

std::unique_ptr<Scatterer> make_circle(const Body& body, const ModeScales& scales, bool keeps) {
  return std::make_unique<Circle>(body, scales, keeps);
}

double circle_bytes(int modes, int orders, int walls) {
  // T is padded to whole vectors. Each wall has two tables for its inside and its outside, and larger ones
  // for the light.
  return sizeof(Complex) * modes * ((orders + 1.0) * (modes + 8) + 10.0 * walls * (orders + 3));
}

}  // namespace colonnade::posts
