#include "relax/mip/probing.hpp"

#include <algorithm>
#include <utility>

namespace kiteopt::detail::relax {
namespace {

class Prober {
 public:
  Prober(const Lifted& lifted, Propagation& propagation)
      : lifted_(lifted),
        propagation_(propagation),
        places_(lifted.size(), -1),
        is_of_use_(lifted.size()) {
    for (int k = 0; k < lifted.size(); ++k) {
      const Auxiliary& own = lifted[k];
      if (k < lifted.variables) is_of_use_[k] = 1;
      if (own.active && own.a >= 0 && own.op != Op::multiply) is_of_use_[own.a] = 1;
    }
  }

  bool probe(int binary) {
    changed_.clear();
    const std::array possible{follow(binary, 0), follow(binary, 1)};
    for (const auto& [k, implied] : changed_) places_[k] = -1;
    if (!possible[0] || !possible[1])
      return (possible[0] || possible[1]) &&
             propagation_.assume(binary, exactly(possible[1] ? 1.0 : 0.0));
    for (const auto& [k, implied] : changed_) {
      const Range either = hull(implied.when[0], implied.when[1]);
      if (width(either) < 0.99 * width(propagation_.range(k)) && !propagation_.assume(k, either))
        return false;
      const auto has_binary = [&] {
        return std::ranges::count(lifted_.users[binary], k, &algebra::SparseEntry::index) > 0;
      };
      // What a binary implies of a row that has it tightens its coefficient there.
      if (k != binary && (is_of_use_[k] != 0 || (lifted_[k].is_constrained() && has_binary())) &&
          std::min(width(implied.when[0]), width(implied.when[1])) < 0.99 * width(either))
        found_.emplace_back(k, implied);
    }
    return true;
  }

  [[nodiscard]] Implications implications() const {
    Implications all;
    all.assign(lifted_.size(), [this](auto visit) {
      for (const auto& [k, implied] : found_) visit(k, implied);
    });
    return all;
  }

  [[nodiscard]] bool is_full() const { return found_.size() > 500'000; }

 private:
  bool follow(int binary, int value) {
    const std::size_t mark = propagation_.mark();
    const bool possible = propagation_.assume(binary, exactly<double>(value));
    for (const Propagation::Change& change : propagation_.changes().subspan(mark)) {
      const int k = change.auxiliary;
      if (!possible || !lifted_[k].active) continue;
      if (places_[k] < 0) {
        places_[k] = static_cast<int>(changed_.size());
        changed_.push_back({k, {binary, {change.range, change.range}}});
      }
      changed_[places_[k]].second.when[value] = propagation_.range(k);
    }
    propagation_.undo(mark);
    return possible;
  }

  const Lifted& lifted_;
  Propagation& propagation_;
  // The auxiliaries that the binary in hand changes, and the place of each in that list or −1.
  std::vector<std::pair<int, Implication>> changed_;
  std::vector<int> places_;
  // Whether cuts can use what is implied of it.
  std::vector<char> is_of_use_;
  std::vector<std::pair<int, Implication>> found_;
};

}  // namespace

std::optional<Implications> probe(const Lifted& lifted, Propagation& propagation, double most_work,
                                  LimitCheck* limits) {
  Prober prober(lifted, propagation);
  const double end = propagation.work + most_work;
  for (int i = 0; i < lifted.variables && propagation.work < end && !prober.is_full(); ++i) {
    if (!is_binary(lifted, i, propagation.range(i))) continue;
    if (limits != nullptr && limits->must_stop()) break;
    if (!prober.probe(i)) return std::nullopt;
  }
  if (!propagation.settle()) return std::nullopt;
  return prober.implications();
}

}  // namespace kiteopt::detail::relax
