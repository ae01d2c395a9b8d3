// A search for global minimizers that needs no formula, and gives no proof: the stochastic branch
// and bound of Madsen and Zertchaninov. docs/stochastic.md is the manual.
//
//   const auto cost = [](const Eigen::VectorXd& v) { return simulate(v[0], v[1]); };
//   const SearchResult found = search(cost, {{0, 1}, {-5, 5}}, {.max_evaluations = 2000});
//
// The objective is called in the caller's thread, and never outside the box. Its exceptions pass
// through. An invalid argument throws std::invalid_argument.
#pragma once

// First, so that its message is the first.
#include "kiteopt/interval/compiler_flags.hpp"

#include <algorithm>
#include <stdexcept>
#include <type_traits>
#include <utility>

#include "kiteopt/expression.hpp"
#include "kiteopt/expression/code.hpp"
#include "kiteopt/kernel/eigen_core.hpp"
#include "kiteopt/stochastic/kernel_box.hpp"

namespace kiteopt {

// `objective(point)` returns the value, and finite differences give the gradient; or
// `objective(point, gradient)` returns the value and fills the gradient.
template <class Callable>
SearchResult search(Callable&& objective, const Box& box, const SearchOptions& options = {}) {
  using Eigen::VectorXd;
  constexpr bool has_gradient =
      std::is_invocable_r_v<double, Callable&, const VectorXd&, VectorXd&>;
  constexpr bool usable = has_gradient || std::is_invocable_r_v<double, Callable&, const VectorXd&>;
  static_assert(usable,
                "kiteopt: search takes a callable double(const Eigen::VectorXd& point), or "
                "double(const Eigen::VectorXd& point, Eigen::VectorXd& gradient). For an "
                "expression f, write search<f>(box).");
  const auto n = static_cast<Eigen::Index>(box.size());
  VectorXd point(n);
  VectorXd slope(n);
  const auto evaluate = [&](std::span<const double> at, std::span<double> gradient) {
    std::ranges::copy(at, point.data());
    double value = 0;
    if constexpr (has_gradient) {
      slope.setZero();
      value = objective(std::as_const(point), slope);
      if (slope.size() != n) {
        throw std::invalid_argument("kiteopt: the gradient must have one entry for each variable");
      }
      std::copy_n(slope.data(), n, gradient.begin());
    } else if constexpr (usable) {
      value = objective(std::as_const(point));
    }
    return value;
  };
  return detail::search_black_box({evaluate, has_gradient}, box, options);
}

// The same for an expression, with its compiled value and gradient.
template <const auto& f>
SearchResult search(const Box& box, const SearchOptions& options = {}) {
  if constexpr (detail::can_specialize<f>()) {
    constexpr detail::Wanted only_gradient{};
    using Code = detail::Compiled<detail::ExpressionSource<f, only_gradient, false>>;
    return detail::search_code(Code(), box, options);
  }
  return {};
}

// This only words the error for an objective that is not constexpr. B makes it the less
// specialized.
template <detail::AnyObjective f, class B = Box>
  requires(!f.known)
SearchResult search(const B& /*box*/, const SearchOptions& /*options*/ = {}) {
  detail::require_constexpr<f.known>();
  return {};
}

}  // namespace kiteopt
