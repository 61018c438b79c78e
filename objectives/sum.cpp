// A weighted sum of objectives of any type. They share the one solve, and the one adjoint solve.
#include "colonnade/errors.hpp"
#include "objectives/objectives.hpp"

namespace colonnade {
namespace {

class Sum : public Objective {
 public:
  Sum(const Options& options, const TermMaker& make) {
    for (const Options* term : options.objects("terms"))
      terms_.push_back({term->number_or("weight", 1), make(term->object("objective"))});
    options.require(!terms_.empty(), "terms", "must hold at least one term");
  }

  std::vector<Measurement> measurements(const Context& context) const override {
    std::vector<Measurement> all;
    for (const Term& term : terms_) {
      const std::vector<Measurement> own = term.objective->measurements(context);
      all.insert(all.end(), own.begin(), own.end());
    }
    return all;
  }

  Score score(const Context& context, const std::vector<Complex>& amplitudes) const override {
    Score sum;
    auto next = amplitudes.begin();
    for (const Term& term : terms_) {
      const std::ptrdiff_t count = std::ssize(term.objective->measurements(context));
      if (count > amplitudes.end() - next)
        throw InputError("a term of a sum names more measurements than it did before");
      const Score own = term.objective->score(context, {next, next + count});
      next += count;
      sum.value += term.weight * own.value;
      for (const Complex derivative : own.derivatives) sum.derivatives.push_back(term.weight * derivative);
    }
    return sum;
  }

  std::optional<Point> focus() const override { return of_heaviest(&Objective::focus); }
  std::optional<SpaceFocus> space_focus() const override { return of_heaviest(&Objective::space_focus); }

 private:
  /// The focus of the heaviest term that has one.
  template <class Focus>
  std::optional<Focus> of_heaviest(std::optional<Focus> (Objective::*ask)() const) const {
    std::optional<Focus> found;
    double heaviest = 0;
    for (const Term& term : terms_) {
      const std::optional<Focus> own = (*term.objective.*ask)();
      if (own && term.weight > heaviest) found = own, heaviest = term.weight;
    }
    return found;
  }

  struct Term {
    double weight = 1;
    std::shared_ptr<const Objective> objective;
  };
  std::vector<Term> terms_;
};

}  // namespace

std::unique_ptr<Objective> make_sum(const Options& options, const TermMaker& make) {
  return std::make_unique<Sum>(options, make);
}

}  // namespace colonnade
