#include "solver/posts/cluster/finite_arrangement.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>

#include "core/machine/pages.hpp"
#include "solver/posts/cluster/band_sums.hpp"

namespace colonnade::posts {
namespace {

class FiniteTranslations final : public Translations {
 public:
  FiniteTranslations(const std::vector<Centre>& sources, std::vector<Target> targets,
                     const std::vector<Band>& bands)
      : sources_(sources), bands_(bands) {
    for (const Band& band : bands) modes_ += std::ssize(band.modes);
    if (!sources.empty() && !targets.empty()) sums_.emplace(sources, std::move(targets), bands);
  }

  void apply(std::span<const Complex> leaving, std::span<Complex> falling) const override {
    if (!sums_) return std::fill(falling.begin(), falling.end(), Complex{});
    const pages::Recycling recycling;
    for (Index band = 0; band < std::ssize(bands_); ++band) {
      const auto fill = [&](Index source, Packs& lists, Index list) {
        for_amplitudes(bands_[band], source, sources_[source],
                       [&](int m, int lane, Index place, double factor) {
                         lists.set(list, m, lane, factor * leaving[place]);
                       });
      };
      sums_->apply(band, fill, [&](Index target, const Packs& sum) {
        for_amplitudes(bands_[band], target, sums_->targets()[target].centre,
                       [&](int m, int lane, Index place, double factor) {
                         falling[place] = factor * sum.get(0, m, lane);
                       });
      });
    }
  }

 private:
  /// Calls visit(m, lane, the amplitude's place in the whole list, 1 / its mantissa), for one centre.
  void for_amplitudes(const Band& band, Index number, const Centre& centre, const auto& visit) const {
    const ModeScales& scales = *centre.scales;
    const Index middle = number * (2 * scales.orders() + 1) + scales.orders();
    for (int m = 0; m <= scales.orders(); ++m) {
      for (int lane = 0; lane < std::ssize(band.modes); ++lane) {
        const int mode = band.modes[lane];
        const double factor = 1 / scales.mantissa(m, mode);
        visit(m, lane, (middle + m) * modes_ + mode, factor);
        visit(-m, lane, (middle - m) * modes_ + mode, factor);
      }
    }
  }

  const std::vector<Centre>& sources_;
  const std::vector<Band>& bands_;
  Index modes_ = 0;
  std::optional<BandSums> sums_;
};

class FiniteArrangement final : public Arrangement {
 public:
  FiniteArrangement(std::vector<Centre> sources, const Vector& beta, double tolerance)
      : sources_(std::move(sources)), bands_(bands_of(beta, tolerance)) {
    for (const Centre& source : sources_)
      largest_radius_ = std::max(largest_radius_, source.scales->radius());
    for (Index post = 0; post < std::ssize(sources_); ++post)
      places_.push_back({row_of(sources_[post].at.y), sources_[post].at.x, post});
    std::sort(places_.begin(), places_.end());
  }

  const std::vector<Centre>& sources() const override { return sources_; }

  std::vector<Neighbour> around(Point at, double reach) const override {
    const double range = reach + largest_radius_, last_row = row_of(at.y + range);
    std::vector<Neighbour> found;
    const auto first_in = [&](double row) {
      return std::lower_bound(places_.begin(), places_.end(), Place{row, at.x - range, 0});
    };
    for (auto place = first_in(row_of(at.y - range)); place != places_.end() && place->row <= last_row;) {
      if (place->x < at.x - range || place->x > at.x + range) {
        place = first_in(place->x < at.x ? place->row : place->row + 1);
        continue;
      }
      const Centre& source = sources_[place->post];
      if (std::hypot(source.at.x - at.x, source.at.y - at.y) <= reach + source.scales->radius())
        found.push_back({place->post, source.at});
      ++place;
    }
    return found;
  }

  std::unique_ptr<Translations> towards(std::vector<Target> targets) const override {
    return std::make_unique<FiniteTranslations>(sources_, std::move(targets), bands_);
  }

 private:
  /// The posts are sorted into rows as high as the widest of them, and along each row.
  struct Place {
    double row = 0, x = 0;
    Index post = 0;
    bool operator<(const Place& other) const {
      return std::tie(row, x, post) < std::tie(other.row, other.x, other.post);
    }
  };
  double row_of(double y) const { return std::floor(y / (2 * largest_radius_)); }

  std::vector<Centre> sources_;
  std::vector<Band> bands_;
  double largest_radius_ = 0;
  std::vector<Place> places_;
};

}  // namespace

std::unique_ptr<Arrangement> make_finite_arrangement(std::vector<Centre> sources, const Vector& beta,
                                                     double tolerance) {
  return std::make_unique<FiniteArrangement>(std::move(sources), beta, tolerance);
}

}  // namespace colonnade::posts
