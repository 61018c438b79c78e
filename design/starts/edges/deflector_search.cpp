// The deflectors of one side of a lens, by continuation. They are optimized at a few stations, from the
// narrowest zone inwards. A branch is one deflector, followed from station to station, so that the zones
// between can be interpolated. Each station also tries new guesses, the best of which starts a new branch,
// and the best path through the branches is kept.
#include <algorithm>
#include <cmath>
#include <deque>
#include <map>

#include "core/machine/parallel.hpp"
#include "design/starts/edges/deflector.hpp"

namespace colonnade {
namespace {

// These divide the search's effort. Halving or doubling one moves a lens about as much as another seed does.

/// The period grows by this ratio from one station to the next, or by what one zone adds if that is more.
constexpr double station_ratio = 1.06;
/// The solves that it takes to follow a branch by one station, to screen a guess, and to finish one that
/// passes.
constexpr int following_solves = 15, screening_solves = 12, finishing_solves = 30;
/// One guess in so many passes.
constexpr int screening_ratio = 5;
/// The branches that are followed at once.
constexpr std::size_t most_alive = 2;
/// In zones: the light that is lost where two branches meet.
constexpr double seam_loss = 0.3;
/// A guess's edges are shaken by up to this share of a cell.
constexpr double most_shake = 0.3;
/// Guesses weigh the cost of a coarse pitch up to so many times more, or less.
constexpr double penalty_range = 4;
/// The share of guesses that change the best branch, and of those the share that get another pillar.
constexpr double mutant_share = 0.4, split_share = 0.5;
/// A deflector may span several zones, up to so many wavelengths, if its station has room for so many of it.
constexpr double longest_repeat = 3.6, fewest_repeats = 4;
/// Where the unit cells are poor: the share of the other guesses that owe nothing to them.
constexpr double random_share = 0.85;

/// A branch's deflector at each station that it has reached.
using Branch = std::map<std::size_t, Deflector>;

std::deque<Grating> stations_of(const LensSpec& lens, const LensFactors& factors, const SidePlan& plan) {
  const int inwards = plan.end < lens.x.middle() ? 1 : -1;
  const double other_end = inwards > 0 ? lens.x.high : lens.x.low;
  const int order = turns_slope(lens, plan.end) > 0 ? 1 : -1;
  std::deque<Grating> stations;
  std::optional<double> last;
  for (double x = plan.end; last != other_end;) {
    const double period = order / turns_slope(lens, x);
    if (!(period > 0 && period <= plan.widest_zone)) break;
    if (period > lens.least.pitch() * station_ratio) {
      if (stations.empty() ||
          std::abs(std::log(period / stations.back().period())) >= std::log(station_ratio))
        stations.emplace_back(lens, factors, x, plan.good_cells);
      last = x;
    } else if (last || x == other_end) {
      break;
    }
    x = std::clamp(x + inwards * period, lens.x.low, lens.x.high);
  }
  if (last && *last != stations.back().x()) stations.emplace_back(lens, factors, *last, plan.good_cells);
  return stations;
}

class DeflectorSearch {
 public:
  DeflectorSearch(const LensSpec& lens, const UnitCells& cells, const LensFactors& factors,
                  const SidePlan& plan)
      : lens_(lens),
        cells_(cells),
        factors_(factors),
        inwards_(plan.end < lens.x.middle() ? 1 : -1),
        order_(turns_slope(lens, plan.end) > 0 ? 1 : -1),
        good_cells_(plan.good_cells),
        draws_(plan.seed),
        stations_(stations_of(lens, factors, plan)) {}

  std::vector<LensPiece> design(double effort) {
    if (stations_.size() < 2) return {};
    double total = 0;
    for (std::size_t i = 0; i < stations_.size(); ++i) total += station_weight(i);
    // Out of time, the stations that are left keep their unit cells.
    for (std::size_t i = 0; i < stations_.size() && !lens_.progress->is_out_of_time(); ++i) {
      lens_.progress->report("deflectors", static_cast<double>(i) / static_cast<double>(stations_.size()));
      follow_alive(i);
      // Part of the effort is spread evenly, since a branch that is found anywhere may serve its neighbours.
      const double part = (station_weight(i) / total + 1 / static_cast<double>(stations_.size())) / 2;
      start_branch(i, part * effort);
    }
    return pieces_of(best_path());
  }

 private:
  double turns(double x) const { return order_ * lens_turns(lens_, x); }
  double period_at(double x) const { return order_ / turns_slope(lens_, x); }

  /// What a perfect lens gets from between this station and the next.
  double link_weight(std::size_t link) const {
    const double from = stations_[link].x(), to = stations_[link + 1].x();
    return lens_.weight((from + to) / 2) * std::abs(to - from);
  }
  double station_weight(std::size_t station) const {
    return (link_weight(station > 0 ? station - 1 : 0) +
            link_weight(std::min(station, stations_.size() - 2))) /
           2;
  }

  /// The most pillars that leave some room to move.
  double most_pillars(std::size_t station) const {
    return std::max(1.0, std::floor(stations_[station].period() / (lens_.least.pitch() * station_ratio)));
  }
  bool fits(const Deflector& deflector, std::size_t station) const {
    return static_cast<double>(deflector.edges.size()) <= 2 * deflector.zones * most_pillars(station);
  }

  double best_merit(std::size_t station) const {
    double best = 0;
    for (const Branch& branch : branches_) {
      if (const auto found = branch.find(station); found != branch.end())
        best = std::max(best, found->second.merit);
    }
    return best;
  }

  void follow_alive(std::size_t station) {
    std::erase_if(alive_,
                  [&](std::size_t branch) { return !fits(branches_[branch].at(station - 1), station); });
    parallel_for(std::ssize(alive_), 1, [&](Index i, Index) {
      Branch& branch = branches_[alive_[i]];
      branch[station] = stations_[station].improved(branch.at(station - 1), following_solves);
    });
  }

  /// Improves them all, and puts the best first.
  void improve_all(std::vector<Deflector>& guesses, std::size_t station, int solves) const {
    parallel_for(std::ssize(guesses), 1, [&](Index i, Index) {
      guesses[i] = stations_[station].improved(guesses[i], lens_.progress->is_out_of_time() ? 1 : solves);
    });
    std::ranges::stable_sort(guesses, std::greater(), &Deflector::merit);
  }

  double share() { return draw_share(draws_); }

  /// Opens a least feature in the middle of one that is picked by its size.
  void split(Deflector& deflector, double period) {
    Values& edges = deflector.edges;
    const auto next = std::upper_bound(edges.begin(), edges.end(), edges.front() + deflector.zones * share());
    const double middle = (next[-1] + (next != edges.end() ? *next : edges.front() + deflector.zones)) / 2;
    const double half = lens_.least.after(next - edges.begin()) / period / 2;
    edges.insert(next, {middle - half, middle + half});
  }

  /// From one pillar in a wavelength to one in an inner wavelength, anywhere.
  Values random_edges(std::size_t station) {
    const double pitch = std::lerp(lens_.lights.front().medium.wavelength, inner_wavelength(lens_), share());
    Values edges(2 * static_cast<std::size_t>(std::ceil(stations_[station].period() / pitch)));
    for (double& edge : edges) edge = share();
    std::ranges::sort(edges);
    return edges;
  }

  /// From unit cells, at random, or from the best branch.
  Deflector guess(std::size_t station) {
    const Grating& grating = stations_[station];
    Deflector guess;
    const bool fresh = alive_.empty() || share() > mutant_share;
    if (fresh && !good_cells_ && share() < random_share) {
      guess.edges = random_edges(station);
    } else if (fresh) {
      const double zones_here = station_weight(station) / lens_.weight(grating.x()) / grating.period();
      const double most = std::min(longest_repeat * lens_.lights.front().medium.wavelength / grating.period(),
                                   zones_here / fewest_repeats);
      guess.zones = 1 + static_cast<int>(std::floor(std::max(most, 1.0)) * share());
      guess.edges = grating.guess(cells_, guess.zones, std::pow(penalty_range, draws_.next()), draws_);
    } else {
      const Deflector& best = branches_[alive_.front()].at(station);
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

  void start_branch(std::size_t station, double effort) {
    const double solves = screening_solves + static_cast<double>(finishing_solves) / screening_ratio;
    std::vector<Deflector> guesses;
    while (effort > 0 || std::ssize(guesses) < (alive_.empty() ? screening_ratio : 1))
      effort -= solves * static_cast<double>(guesses.emplace_back(guess(station)).edges.size());
    improve_all(guesses, station, screening_solves);
    guesses.resize(ceil_div(std::ssize(guesses), screening_ratio));
    improve_all(guesses, station, finishing_solves);

    Branch branch{{station, guesses.front()}};
    for (std::size_t back = station;
         back > 0 && branch[back].merit > best_merit(back) && fits(branch[back], back - 1); --back)
      branch[back - 1] = stations_[back - 1].improved(branch[back], following_solves);
    alive_.push_back(branches_.size());
    branches_.push_back(std::move(branch));
    std::ranges::stable_sort(alive_, std::greater(),
                             [&](std::size_t i) { return branches_[i].at(station).merit; });
    alive_.resize(std::min(alive_.size(), most_alive));
  }

  /// For each link between two stations, the branch that serves it.
  std::vector<std::size_t> best_path() const {
    struct Path {
      double gain = 0;
      std::vector<std::size_t> branches;
    };
    std::map<std::size_t, Path> paths;
    Path best;
    for (std::size_t link = 0; link + 1 < stations_.size(); ++link) {
      const Grating &from = stations_[link],
                    middle(lens_, factors_, (from.x() + stations_[link + 1].x()) / 2, good_cells_);
      std::map<std::size_t, Path> longer;
      for (std::size_t number = 0; number < branches_.size(); ++number) {
        const Branch& branch = branches_[number];
        if (!branch.contains(link) || !branch.contains(link + 1)) continue;
        Path path{best.gain - seam_loss * from.period() * lens_.weight(from.x()), best.branches};
        if (paths.contains(number) && paths[number].gain >= path.gain) path = paths[number];
        const double halfway = middle.merit_of(deflector_at(branch, link, middle.x()));
        // Simpson's rule.
        path.gain +=
            link_weight(link) * (branch.at(link).merit + 4 * halfway + branch.at(link + 1).merit) / 6;
        path.branches.push_back(number);
        longer[number] = std::move(path);
      }
      if (longer.empty()) break;
      paths = std::move(longer);
      best = std::ranges::max_element(paths, {}, [](const auto& each) { return each.second.gain; })->second;
    }
    return best.branches;
  }

  Deflector deflector_at(const Branch& branch, std::size_t link, double x) const {
    const double from = 1 / stations_[link].period(), to = 1 / stations_[link + 1].period();
    const double share = from == to ? 0 : std::clamp((1 / period_at(x) - from) / (to - from), 0.0, 1.0);
    Deflector mixed{branch.at(link).edges, branch.at(link).zones};
    const Values& next = branch.at(link + 1).edges;
    for (std::size_t i = 0; i < next.size(); ++i) mixed.edges[i] = std::lerp(mixed.edges[i], next[i], share);
    return mixed;
  }

  /// The zones of one branch, from station `first` to station `last`.
  LensPiece piece_of(const Branch& branch, std::size_t first, std::size_t last) const {
    const double low = std::min(stations_[first].x(), stations_[last].x());
    const double high = std::max(stations_[first].x(), stations_[last].x());
    const auto shares_at = [&](double x) {
      std::size_t link = first;
      while (link + 1 < last && inwards_ * (x - stations_[link + 1].x()) > 0) ++link;
      return deflector_at(branch, link, std::clamp(x, low, high)).edges;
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
         zone += branch.at(first).zones) {
      for (std::size_t edge = 0; edge < branch.at(first).edges.size(); ++edge) {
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
      pieces.push_back(piece_of(branches_[path[first]], first, last));
      first = last;
    }
    if (inwards_ < 0) std::ranges::reverse(pieces);
    return pieces;
  }

  const LensSpec& lens_;
  const UnitCells& cells_;
  const LensFactors& factors_;
  int inwards_, order_;
  bool good_cells_;
  Draws draws_;
  std::deque<Grating> stations_;
  std::vector<Branch> branches_;
  std::vector<std::size_t> alive_;  ///< The branches that are followed, from the best.
};

}  // namespace

std::vector<LensPiece> search_deflectors(const LensSpec& lens, const UnitCells& cells,
                                         const LensFactors& factors, const SidePlan& plan) {
  return DeflectorSearch(lens, cells, factors, plan).design(plan.effort);
}

double search_walls(const LensSpec& lens, const SidePlan& plan) {
  const std::deque<Grating> stations = stations_of(lens, LensFactors(lens.lights.size(), 1), plan);
  if (stations.size() < 2) return 0;
  // Beside its guesses, each station follows and judges its branches.
  double walls = plan.effort;
  for (const Grating& station : stations) {
    const double edges = 2 * station.period() / inner_wavelength(lens);
    walls += edges * ((most_alive + 1) * following_solves + finishing_solves);
  }
  return walls;
}

}  // namespace colonnade
