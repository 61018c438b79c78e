#include "design/starts/edges/deflector_search.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>

#include "core/machine/parallel.hpp"

namespace colonnade {
namespace {

using Values = std::vector<double>;

/// The period grows by this ratio from one station to the next, or by what one zone adds if that is more.
constexpr double station_ratio = 1.06;
/// Solves to follow a family by one station, to sift a guess, and to finish one that passes.
constexpr int following_solves = 15, sifting_solves = 12, finishing_solves = 30;
/// One guess in so many passes.
constexpr int sifting_ratio = 5;
/// The families that are followed at once.
constexpr std::size_t most_alive = 2;
/// In zones: the light that is lost where two families meet.
constexpr double seam_loss = 0.3;
/// A guess's edges are shaken by up to this share of a cell.
constexpr double most_shake = 0.3;
/// Guesses weigh the cost of a coarse pitch up to so many times more, or less.
constexpr double thrift_range = 4;
/// The share of guesses that change the best family, and of those the share that get another pillar.
constexpr double mutant_share = 0.4, split_share = 0.5;
/// A deflector may span several zones, up to so many wavelengths, if its station has room for so many of it.
constexpr double longest_repeat = 3.6, fewest_repeats = 4;
/// Where the unit cells are poor: the share of the other guesses that owe nothing to them.
constexpr double random_share = 0.85;

/// Its deflector at each station that it has reached.
using Family = std::map<std::size_t, Deflector>;

Values between(const Values& a, const Values& b, double share) {
  Values mixed(a.size());
  for (std::size_t i = 0; i < a.size(); ++i) mixed[i] = std::lerp(a[i], b[i], share);
  return mixed;
}

class Flank {
 public:
  /// Only `design` needs the cells.
  Flank(const LensBrief& brief, const UnitCells* cells, const LensFactors& factors, const FlankPlan& plan)
      : brief_(brief),
        cells_(cells),
        factors_(factors),
        inwards_(plan.end < brief.x.middle() ? 1 : -1),
        order_(turns_slope(brief, plan.end) > 0 ? 1 : -1),
        good_cells_(plan.good_cells),
        draws_(plan.seed) {
    place_stations(plan.end, plan.widest_zone);
  }

  /// About how many that solves: for the guesses, and to follow and to judge each station's families.
  double walls(double effort) const {
    if (stations_.size() < 2) return 0;
    for (const Grating& station : stations_) {
      const double edges = 2 * station.period() / inner_wavelength(brief_);
      effort += edges * ((most_alive + 1) * following_solves + finishing_solves);
    }
    return effort;
  }

  std::vector<LensPiece> design(double effort) {
    if (stations_.size() < 2) return {};
    double total = 0;
    for (std::size_t i = 0; i < stations_.size(); ++i) total += worth_around(i);
    // Out of time, the stations that are left keep their unit cells.
    for (std::size_t i = 0; i < stations_.size() && brief_.watch->spent() < 1; ++i) {
      brief_.watch->report("deflectors", static_cast<double>(i) / static_cast<double>(stations_.size()));
      follow_alive(i);
      // Part of the effort is spread evenly, since a family that is found anywhere may serve its neighbours.
      const double part = (worth_around(i) / total + 1 / static_cast<double>(stations_.size())) / 2;
      found_families(i, part * effort);
    }
    return pieces_of(best_path());
  }

 private:
  double turns(double x) const { return order_ * lens_turns(brief_, x); }
  double period_at(double x) const { return order_ / turns_slope(brief_, x); }

  void place_stations(double end, double widest) {
    const double other_end = inwards_ > 0 ? brief_.x.high : brief_.x.low;
    std::optional<double> last;
    for (double x = end; last != other_end;) {
      const double period = period_at(x);
      if (!(period > 0 && period <= widest)) break;
      if (period > brief_.least.pitch() * station_ratio) {
        if (stations_.empty() ||
            std::abs(std::log(period / stations_.back().period())) >= std::log(station_ratio))
          stations_.emplace_back(brief_, factors_, x, good_cells_);
        last = x;
      } else if (last || x == other_end) {
        break;
      }
      x = std::clamp(x + inwards_ * period, brief_.x.low, brief_.x.high);
    }
    if (last && *last != stations_.back().x()) stations_.emplace_back(brief_, factors_, *last, good_cells_);
  }

  /// What a perfect lens gets from between this station and the next.
  double worth(std::size_t link) const {
    const double from = stations_[link].x(), to = stations_[link + 1].x();
    return brief_.weight((from + to) / 2) * std::abs(to - from);
  }
  double worth_around(std::size_t station) const {
    return (worth(station > 0 ? station - 1 : 0) + worth(std::min(station, stations_.size() - 2))) / 2;
  }

  /// The most pillars that leave some room to move.
  double most_pillars(std::size_t station) const {
    return std::max(1.0, std::floor(stations_[station].period() / (brief_.least.pitch() * station_ratio)));
  }
  bool fits(const Deflector& deflector, std::size_t station) const {
    return static_cast<double>(deflector.edges.size()) <= 2 * deflector.zones * most_pillars(station);
  }

  double best_merit(std::size_t station) const {
    double best = 0;
    for (const Family& family : families_) {
      if (const auto found = family.find(station); found != family.end())
        best = std::max(best, found->second.merit);
    }
    return best;
  }

  void follow_alive(std::size_t station) {
    std::erase_if(alive_,
                  [&](std::size_t family) { return !fits(families_[family].at(station - 1), station); });
    parallel_for(std::ssize(alive_), 1, [&](Index i, Index) {
      Family& family = families_[alive_[i]];
      family[station] = stations_[station].improved(family.at(station - 1), following_solves);
    });
  }

  /// Improves them all, and puts the best first.
  void race(std::vector<Deflector>& field, std::size_t station, int solves) const {
    parallel_for(std::ssize(field), 1, [&](Index i, Index) {
      field[i] = stations_[station].improved(field[i], brief_.watch->spent() < 1 ? solves : 1);
    });
    std::stable_sort(field.begin(), field.end(),
                     [](const Deflector& a, const Deflector& b) { return a.merit > b.merit; });
  }

  double share() { return (draws_.next() + 1) / 2; }

  /// Opens a least feature in the middle of one that is picked by its size.
  void split(Deflector& deflector, double period) {
    Values& edges = deflector.edges;
    const auto next = std::upper_bound(edges.begin(), edges.end(), edges.front() + deflector.zones * share());
    const double middle = (next[-1] + (next != edges.end() ? *next : edges.front() + deflector.zones)) / 2;
    const double half = brief_.least.after(next - edges.begin()) / period / 2;
    edges.insert(next, {middle - half, middle + half});
  }

  /// From one pillar in a wavelength to one in an inner wavelength, anywhere.
  Values random_edges(std::size_t station) {
    const double pitch =
        std::lerp(brief_.lights.front().medium.wavelength, inner_wavelength(brief_), share());
    Values edges(2 * static_cast<std::size_t>(std::ceil(stations_[station].period() / pitch)));
    for (double& edge : edges) edge = share();
    std::sort(edges.begin(), edges.end());
    return edges;
  }

  /// From unit cells, at random, or from the best family.
  Deflector guess(std::size_t station) {
    const Grating& grating = stations_[station];
    Deflector guess;
    const bool fresh = alive_.empty() || share() > mutant_share;
    if (fresh && !good_cells_ && share() < random_share) {
      guess.edges = random_edges(station);
    } else if (fresh) {
      const double zones_here = worth_around(station) / brief_.weight(grating.x()) / grating.period();
      const double most =
          std::min(longest_repeat * brief_.lights.front().medium.wavelength / grating.period(),
                   zones_here / fewest_repeats);
      guess.zones = 1 + static_cast<int>(std::floor(std::max(most, 1.0)) * share());
      guess.edges = grating.guess(*cells_, guess.zones, std::pow(thrift_range, draws_.next()), draws_);
    } else {
      const Deflector& best = families_[alive_.front()].at(station);
      guess = {best.edges, best.zones};
    }
    Values& edges = guess.edges;
    if (edges.empty()) edges = {0, 0.5};
    if (share() < split_share / (fresh ? 2 : 1)) split(guess, grating.period());
    while (!fits(guess, station)) edges.resize(edges.size() - 2);
    const double shake = 2 * most_shake * share() * guess.zones / static_cast<double>(edges.size());
    for (double& edge : edges) edge += shake * draws_.next();
    return guess;
  }

  void found_families(std::size_t station, double effort) {
    const double solves = sifting_solves + static_cast<double>(finishing_solves) / sifting_ratio;
    std::vector<Deflector> field;
    while (effort > 0 || std::ssize(field) < (alive_.empty() ? sifting_ratio : 1))
      effort -= solves * static_cast<double>(field.emplace_back(guess(station)).edges.size());
    race(field, station, sifting_solves);
    field.resize(ceil_div(std::ssize(field), sifting_ratio));
    race(field, station, finishing_solves);

    Family family{{station, field.front()}};
    for (std::size_t back = station;
         back > 0 && family[back].merit > best_merit(back) && fits(family[back], back - 1); --back)
      family[back - 1] = stations_[back - 1].improved(family[back], following_solves);
    alive_.push_back(families_.size());
    families_.push_back(std::move(family));
    std::stable_sort(alive_.begin(), alive_.end(), [&](std::size_t a, std::size_t b) {
      return families_[a].at(station).merit > families_[b].at(station).merit;
    });
    alive_.resize(std::min(alive_.size(), most_alive));
  }

  /// For each link between two stations, the family that serves it.
  std::vector<std::size_t> best_path() const {
    struct Path {
      double gain = 0;
      std::vector<std::size_t> families;
    };
    std::map<std::size_t, Path> paths;
    Path best;
    for (std::size_t link = 0; link + 1 < stations_.size(); ++link) {
      const Grating &from = stations_[link],
                    middle(brief_, factors_, (from.x() + stations_[link + 1].x()) / 2, good_cells_);
      std::map<std::size_t, Path> longer;
      for (std::size_t number = 0; number < families_.size(); ++number) {
        const Family& family = families_[number];
        if (!family.contains(link) || !family.contains(link + 1)) continue;
        Path path{best.gain - seam_loss * from.period() * brief_.weight(from.x()), best.families};
        if (paths.contains(number) && paths[number].gain >= path.gain) path = paths[number];
        const double halfway = middle.merit_of(deflector_at(family, link, middle.x()));
        path.gain += worth(link) * (family.at(link).merit + 4 * halfway + family.at(link + 1).merit) / 6;
        path.families.push_back(number);
        longer[number] = std::move(path);
      }
      if (longer.empty()) break;
      paths = std::move(longer);
      best = std::max_element(paths.begin(), paths.end(), [](const auto& a, const auto& b) {
               return a.second.gain < b.second.gain;
             })->second;
    }
    return best.families;
  }

  Deflector deflector_at(const Family& family, std::size_t link, double x) const {
    const double from = 1 / stations_[link].period(), to = 1 / stations_[link + 1].period();
    const double share = from == to ? 0 : std::clamp((1 / period_at(x) - from) / (to - from), 0.0, 1.0);
    return {between(family.at(link).edges, family.at(link + 1).edges, share), family.at(link).zones};
  }

  /// The zones of one family, from station `first` to station `last`.
  LensPiece piece_of(const Family& family, std::size_t first, std::size_t last) const {
    const double low = std::min(stations_[first].x(), stations_[last].x());
    const double high = std::max(stations_[first].x(), stations_[last].x());
    const auto shares_at = [&](double x) {
      std::size_t link = first;
      while (link + 1 < last && inwards_ * (x - stations_[link + 1].x()) > 0) ++link;
      return deflector_at(family, link, std::clamp(x, low, high)).edges;
    };
    // Past its ends the piece goes on with the period that it has there.
    const auto step_to = [&](double x, double wanted) {
      const double inside = std::clamp(x, low, high);
      return inside + (wanted - turns(inside)) * period_at(inside);
    };
    LensPiece piece{{low, high}, {}};
    const double beyond = high + period_at(high);
    double x = low;
    for (double zone = std::floor(turns(low) - shares_at(low).front()) - 1; x < beyond;
         zone += family.at(first).zones) {
      for (std::size_t edge = 0; edge < family.at(first).edges.size(); ++edge) {
        for (int step = 0; step < 3; ++step) x = step_to(x, zone + shares_at(x)[edge]);
        piece.edges.push_back(piece.edges.empty() ? x : std::max(x, piece.edges.back()));
      }
    }
    return piece;
  }

  std::vector<LensPiece> pieces_of(const std::vector<std::size_t>& path) const {
    std::vector<LensPiece> pieces;
    for (std::size_t first = 0, last = 1; last <= path.size(); ++last) {
      if (last < path.size() && path[last] == path[first]) continue;
      pieces.push_back(piece_of(families_[path[first]], first, last));
      first = last;
    }
    if (inwards_ < 0) std::reverse(pieces.begin(), pieces.end());
    return pieces;
  }

  const LensBrief& brief_;
  const UnitCells* cells_;
  const LensFactors& factors_;
  int inwards_, order_;
  bool good_cells_;
  Draws draws_;
  std::deque<Grating> stations_;
  std::vector<Family> families_;
  std::vector<std::size_t> alive_;  ///< The families that are followed, from the best.
};

}  // namespace

std::vector<LensPiece> design_flank(const LensBrief& brief, const UnitCells& cells,
                                    const LensFactors& factors, const FlankPlan& plan) {
  return Flank(brief, &cells, factors, plan).design(plan.effort);
}

double flank_walls(const LensBrief& brief, const FlankPlan& plan) {
  return Flank(brief, nullptr, LensFactors(brief.lights.size(), 1), plan).walls(plan.effort);
}

}  // namespace colonnade
