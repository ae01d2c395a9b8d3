// Makes the auxiliary variables of a lifted problem. Equal definitions share one.
#pragma once

#include <map>
#include <tuple>
#include <vector>

#include "relax/lifting/lifted.hpp"

namespace kiteopt::detail::relax {

inline constexpr Range unity{-1, 1};

// target += factor · form. `normalize` then merges like terms, and drops those that are 0.
void add_to(model::LinearForm& target, Range factor, const model::LinearForm& form);
void normalize(model::LinearForm& form);

class Auxiliaries {
 public:
  explicit Auxiliaries(int variables) : variables_(variables), all_(variables) {}

  Auxiliary& operator[](int k) { return all_[k]; }
  [[nodiscard]] int size() const { return static_cast<int>(all_.size()); }

  // Each returns the index of an auxiliary. The forms of these two are normalized.
  int of(const model::LinearForm& form);
  int new_sum(model::LinearForm form);
  int apply(Op op, int a, int b = -1, int c = -1, int exponent = 0);
  int product(int a, int b);
  int exponential(model::LinearForm exponent);
  [[nodiscard]] model::LinearForm form_of(int k) const;

  // For one that is defined at all feasible points. So are its operands, but for those of chi.
  void activate(int k);
  // All of them, or only those that an active one needs.
  [[nodiscard]] Lifted all(int objective) const { return {all_, variables_, objective}; }
  // `named` has the indices of the objective and of the other auxiliaries that a Lifted names.
  [[nodiscard]] Lifted needed(Lifted named) const;

 private:
  int variables_;
  std::vector<Auxiliary> all_;
  std::map<std::tuple<Op, int, int, int, int>, int> operations_;
  // Two factors with one enclosure may differ, so only sums of doubles are here.
  std::map<std::vector<double>, int> sums_;
};

}  // namespace kiteopt::detail::relax
