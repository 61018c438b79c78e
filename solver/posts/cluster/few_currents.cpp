#include "solver/posts/cluster/few_currents.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "core/machine/parallel.hpp"
#include "solver/posts/library/library.hpp"

namespace colonnade::posts {
namespace {

constexpr Index responses_per_task = 128;

bool is_round(const Device& device, Index post) {
  return device.kinds[device.kind_of[post]].shape == PostShape::Circle;
}

/// The matrix of a change that a library makes in place.
Matrix matrix_of(int count, const std::function<void(Strengths&)>& change) {
  Strengths rows(Index{count} * count);
  for (Index i = 0; i < count; ++i) rows[i * count + i] = 1;
  change(rows);
  Matrix found(count, count);
  std::copy(rows.begin(), rows.end(), found[0]);
  return found.transposed();
}

/// Takes a library's responses from its real waves to the patterns of exp(i m phi).
class ComplexBlocks {
 public:
  ComplexBlocks(const Library& library, const FewCurrents::Class& own) : own_(own) {
    const std::vector<Currents::Slot> slots = library.currents().slots();
    const auto count = static_cast<int>(slots.size());
    to_slots_ = matrix_of(count, [&](Strengths& rows) { library.to_slots(rows); });
    to_patterns_ = matrix_of(count, [&](Strengths& rows) { library.to_patterns(rows); });
    for (int i = 0; i < count; ++i) slots_[2 * int{slots[i].odd} + int{slots[i].odd_in_x()}].push_back(i);
  }

  Strengths of(const Response& response) const {
    Strengths found;
    if (response.round) {
      for (const std::vector<int>& block : own_.blocks[0]) {
        const Vector& values = response.blocks[std::abs(own_.orders[block.front()])].values();
        for (const Complex value : values) found.emplace_back(value);
      }
      return found;
    }
    Matrix t(to_slots_.rows(), to_slots_.rows());
    for (std::size_t b = 0; b < slots_.size(); ++b) {
      for (Index i = 0; i < std::ssize(slots_[b]); ++i)
        for (Index j = 0; j < std::ssize(slots_[b]); ++j)
          t[slots_[b][i]][slots_[b][j]] = response.blocks[b][i][j];
    }
    t = to_patterns_ * t * to_slots_;
    for (const std::vector<int>& block : own_.blocks[1]) {
      for (const int row : block)
        for (const int column : block) found.emplace_back(t[row][column]);
    }
    return found;
  }

 private:
  const FewCurrents::Class& own_;
  Matrix to_slots_, to_patterns_;
  std::array<std::vector<int>, 4> slots_;  ///< Of each block of lattice/responses.hpp.
};

}  // namespace

FewCurrents::FewCurrents(const ClusterSetting& setting, std::vector<SizeClass> sizes)
    : device_(setting.device), class_of_(device_.posts.size()), firsts_{0}, response_of_(class_of_.size()) {
  for (SizeClass& size : sizes) add_class(setting, std::move(size));
  for (const int own : class_of_) firsts_.push_back(firsts_.back() + std::ssize(classes_[own].orders));
}

void FewCurrents::add_class(const ClusterSetting& setting, SizeClass size) {
  const Plan plan = library_plan(device_, setting.plan, size);
  const double pitch = 2 * size.radius + size.gap;
  const Library library({device_, plan, setting.model, setting.light, pitch, setting.poll}, size.posts);
  Class own{std::move(size.posts), pitch, library.sent(), library.received(), {}};
  for (Patterns* patterns : {&own.sent, &own.received}) {
    const std::vector<Matrix> none(setting.plan.orders - plan.orders, Matrix(0, setting.model.wave_count()));
    patterns->by_order.insert(patterns->by_order.begin(), none.begin(), none.end());
    patterns->by_order.insert(patterns->by_order.end(), none.begin(), none.end());
  }
  own.blocks[1].resize(2);
  for (int m = -own.sent.orders(); m <= own.sent.orders(); ++m) {
    for (int i = 0; i < own.sent.by_order[m + own.sent.orders()].rows(); ++i) {
      if (i == 0) own.blocks[0].emplace_back();
      for (std::vector<int>* block : {&own.blocks[0].back(), &own.blocks[1][std::abs(m) % 2]})
        block->push_back(static_cast<int>(own.orders.size()));
      own.orders.push_back(m);
    }
  }

  std::map<std::tuple<int, double, double>, Index> numbers;
  std::vector<Index> distinct;
  const Index before = std::ssize(responses_);
  for (const Index post : own.posts) {
    const auto [entry, is_new] =
        numbers.try_emplace({device_.kind_of[post], device_.posts[post].length, device_.posts[post].width},
                            before + std::ssize(distinct));
    if (is_new) distinct.push_back(post);
    response_of_[post] = entry->second;
    class_of_[post] = static_cast<int>(classes_.size());
  }
  responses_.resize(before + distinct.size());
  const ComplexBlocks blocks(library, own);
  const ResponseTable& table = library.responses();
  parallel_for(std::ssize(distinct), responses_per_task, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i)
      responses_[before + i] = blocks.of(blended(table.table, table.shares(distinct[i])));
  });
  classes_.push_back(std::move(own));
}

const std::vector<std::vector<int>>& FewCurrents::blocks_of_post(Index post) const {
  return classes_[class_of_[post]].blocks[is_round(device_, post) ? 0 : 1];
}

void FewCurrents::turns(Index post, Strengths& phases) const {
  const std::vector<int>& orders = classes_[class_of_[post]].orders;
  const double angle = device_.posts[post].rotation;
  phases.assign(orders.size(), 1);
  for (std::size_t i = 0; angle != 0 && i < orders.size(); ++i)
    phases[i] =
        i > 0 && orders[i] == orders[i - 1] ? phases[i - 1] : Value(std::polar(1.0, orders[i] * angle));
}

void FewCurrents::respond(std::span<const Value> loads, std::span<Value> strengths) const {
  parallel_for(posts(), responses_per_task, [&](Index begin, Index end) {
    Strengths phases, falling;
    for (Index post = begin; post < end; ++post) {
      turns(post, phases);
      const Value* entry = responses_[response_of_[post]].data();
      for (const std::vector<int>& block : blocks_of_post(post)) {
        falling.clear();
        for (const int i : block) falling.push_back(phases[i] * loads[firsts_[post] + i]);
        for (const int i : block) {
          Value sum = 0;
          for (const Value load : falling) sum += *entry++ * load;
          strengths[firsts_[post] + i] = std::conj(phases[i]) * sum;
        }
      }
    }
  });
}

Matrix FewCurrents::response(Index post) const {
  Strengths phases;
  turns(post, phases);
  Matrix t(std::ssize(phases), std::ssize(phases));
  const Value* entry = responses_[response_of_[post]].data();
  for (const std::vector<int>& block : blocks_of_post(post)) {
    for (const int row : block)
      for (const int column : block) t[row][column] = std::conj(phases[row]) * *entry++ * phases[column];
  }
  return t;
}

Matrix over_mantissas(const Patterns& patterns, const Vector& beta) {
  const ModeScales scales(beta, patterns.orders(), patterns.radius);
  Matrix found(patterns.count(), std::ssize(beta));
  for (int m = -patterns.orders(), row = 0; m <= patterns.orders(); ++m) {
    const Matrix& rows = patterns.by_order[m + patterns.orders()];
    for (int i = 0; i < rows.rows(); ++i, ++row)
      for (int j = 0; j < found.columns(); ++j) found[row][j] = rows[i][j] / scales.mantissa(m, j);
  }
  return found;
}

}  // namespace colonnade::posts
