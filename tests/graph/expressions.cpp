#include "graph/expressions.hpp"

#include <array>
#include <charconv>
#include <cstdlib>
#include <utility>

namespace kiteopt::testing {
namespace {

class Generator {
 public:
  Generator(Random& random, std::vector<Expr> leaves, Palette palette)
      : random_(random), leaves_(std::move(leaves)), palette_(palette) {}

  Expr make(int size) {
    if (size <= 0) return leaf();
    const Expr made = palette_ == Palette::smooth || random_.one_in(3) ? smooth(size) : any(size);
    parts_.push_back(made);
    return made;
  }

 private:
  Expr one_of(const std::vector<Expr>& list) {
    return list[static_cast<std::size_t>(random_.below(static_cast<int>(list.size())))];
  }

  Expr constant() { return leaves_[0].number(random_constant(random_)); }

  Expr leaf() {
    if (random_.one_in(5)) return constant();
    return one_of(!parts_.empty() && random_.one_in(4) ? parts_ : leaves_);
  }

  Expr binary(Op op, int size) {
    const int left = random_.below(size);
    const Expr a = make(left);
    return call(op, a, make(size - 1 - left));
  }

  Expr smooth(int size) {
    if (!random_.one_in(3))
      return binary(random_.pick({Op::add, Op::subtract, Op::multiply}), size);
    const Expr u = make(size - 1);
    if (random_.one_in(6)) return 1 / (1 + square(u));
    return call(random_.pick({Op::sqr, Op::sqr, Op::sin, Op::cos, Op::atan, Op::tanh, Op::asinh}),
                u);
  }

  Expr any(int size) {
    switch (random_.below(10)) {
      case 0: return binary(random_.pick({Op::add, Op::subtract, Op::multiply}), size);
      case 1:
      case 2:
        return binary(
            random_.pick({Op::divide, Op::divide, Op::min, Op::max, Op::atan2, Op::hypot}), size);
      case 3: return power(size);
      case 4: return rewritable(size);
      case 5:
        if (random_.one_in(2)) return branch(size);
        [[fallthrough]];
      default: break;
    }
    const Op op =
        random_.pick({Op::negate, Op::sqrt,  Op::sqrt, Op::exp,   Op::log,   Op::tan,  Op::asin,
                      Op::acos,   Op::sinh,  Op::cosh, Op::acosh, Op::atanh, Op::abs,  Op::abs,
                      Op::sign,   Op::floor, Op::ceil, Op::expm1, Op::log1p, Op::log2, Op::log10,
                      Op::cbrt,   Op::erf,   Op::erfc, Op::lgamma});
    return call(op, make(size - 1));
  }

  Expr branch(int size) {
    const Expr a = make(size / 3);
    const Expr b = make(size / 3);
    if (random_.one_in(4)) return a / call(Op::sqrt, call(Op::sqr, a) + call(Op::sqr, b));
    if (random_.one_in(3)) return call(Op::splice, a, b, b + a * make(size / 3));
    return call(Op::chi, a, b, make(size / 3));
  }

  // The exponent is a plain number, a leaf, or an expression in the variables.
  Expr power(int size) {
    const Expr base = make(size - 1);
    if (random_.one_in(2)) return call(Op::pow, base, base.number(random_.from(-3, 6)));
    const Expr exponent = make(random_.below(2));
    if ((*exponent.graph)[exponent.id].varies) return call(Op::pow, base, exponent);
    return call(Op::pow, base, random_.one_in(4) ? leaves_.back() : constant());
  }

  Expr pair_energy(Expr u, Expr v) {
    const int n = random_.from(1, 3);
    const auto power = [](Expr base, int exponent) {
      return call(Op::pow, base, base.number(exponent));
    };
    switch (random_.below(3)) {
      case 0: return constant() / power(u, 2 * n) + v - constant() / power(u, n);
      case 1: return constant() * power(u, -n) + power(u, -2 * n);
      default: return v * (power(2 / u, 2 * n) - power(2 / u, n));
    }
  }

  // The shapes that the simplifier and the sharpener look for.
  Expr rewritable(int size) {
    const Expr u = make(size - 1);
    const Expr v = leaf();
    switch (random_.below(19)) {
      case 0: return u - u;  // NOLINT(misc-redundant-expression)
      case 1: return u + u;
      case 2: return 0 * u;
      case 3: return v * u * u;
      case 4: return v * u * call(Op::log, u);
      case 5: return call(Op::log, u) * u;
      case 6: return call(Op::sqrt, square(u));
      case 7: return square(u) * -u;
      case 8: return call(Op::pow, u, 0 * leaves_[0] + random_.from(0, 2));
      case 9: return u * call(Op::log, v * u);
      case 10: return call(Op::log, u / v) * u;
      case 11: return call(Op::pow, u, u.number(random_.from(2, 4))) * call(Op::log, u);
      case 12: return (*u.graph)[u.id].varies ? call(Op::pow, u, u) : u;
      case 13: return call(Op::log, random_.one_in(2) ? 1 - u : u + 1 - v);
      case 14: return random_.one_in(2) ? call(Op::exp, u) - 1 : 1 - call(Op::exp, u);
      case 15: return u * call(Op::log, -u);
      case 16:
      case 17: return pair_energy(u, v);
      default: return -u / -v;
    }
  }

  Random& random_;
  std::vector<Expr> leaves_;
  std::vector<Expr> parts_;
  Palette palette_;
};

std::string digits(double value) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

// Of the two ends of a decimal's enclosure, one prints as that decimal.
std::string decimal_in(Interval value) {
  const std::string lower = digits(value.lower());
  const std::string upper = digits(value.upper());
  return lower.size() < upper.size() ? lower : upper;
}

}  // namespace

Constant tenths(int n) {
  const Constant size = detail::decimal_constant(std::to_string(std::abs(n)) + "e-1");
  return n < 0 ? -size : size;
}

Constant random_constant(Random& random) {
  switch (random.below(8)) {
    case 0: return random.from(-12, 12) / 4.0;
    case 1:
    case 2: return tenths(random.from(-30, 30));
    case 3: return random.pick<Constant>({0.5, 0.5, pi, 10, 1.5});
    default: return random.from(-2, 3);
  }
}

Expr random_expression(Random& random, std::vector<Expr> leaves, int size, Palette palette) {
  return Generator(random, std::move(leaves), palette).make(size);
}

Expr random_term(std::uint64_t seed, std::vector<Expr> leaves, const std::vector<Expr>& row,
                 Palette palette) {
  Random same(seed);
  leaves.insert(leaves.end(), row.begin(), row.end());
  const Expr model = random_expression(same, leaves, same.from(1, 6), palette);
  return same.one_in(2) ? model : (same.one_in(2) ? model * row[0] : model + row[0] * leaves[0]);
}

Expr random_sum(Random& random, const std::vector<Expr>& leaves, Palette palette) {
  const std::array seeds{random.bits(), random.bits()};
  const bool two_shapes = random.one_in(3);
  const bool fit = random.one_in(3);
  const bool positive = random.one_in(3);
  const auto number = [&] {
    if (random.one_in(30) && !(*leaves.back().graph)[leaves.back().id].varies) return leaves.back();
    return leaves[0].number(positive ? tenths(random.from(1, 40)) : random_constant(random));
  };
  const int replicates = random.one_in(3) ? 3 : 1;
  Expr sum = random_expression(random, leaves, random.from(0, 2), Palette::smooth);
  if (fit) sum = square(sum);
  for (int rows = random.from(8, 11); rows > 0; --rows) {
    const std::vector<Expr> row{number(), number()};
    const Expr term = random_term(seeds[0], leaves, row, palette);
    for (int k = random.from(1, replicates); k > 0; --k) {
      const Expr measured = seeds[1] % 3 == 0 ? call(Op::atan, number()) : number();
      sum = sum + (fit ? square(measured - term) : term);
    }
    if (!two_shapes) continue;
    const Expr other = random_term(seeds[1], {term}, row, palette);
    sum = fit ? sum + 2 * square(other) : sum - other;
  }
  return sum;
}

std::vector<Expr> variables_of(Graph& graph, int count) {
  std::vector<Expr> variables;
  variables.reserve(static_cast<std::size_t>(count));
  for (int i = 0; i < count; ++i) variables.push_back({&graph, graph.variable(i)});
  return variables;
}

std::string text_of(const Graph& graph, NodeId id) {
  const detail::Node& node = graph[id];
  const std::string name = node.op == Op::log ? "ln" : detail::traits(node.op).name;
  if (node.op == Op::constant) return "(" + decimal_in(node.value) + ")";
  if (node.a == detail::no_node) return name + std::to_string(node.number);
  std::string operands = text_of(graph, node.a);
  const bool infix = node.op == Op::pow || (node.op >= Op::add && node.op <= Op::divide);
  if (infix)
    return "(" + operands + (node.op == Op::pow ? "^" : name) + text_of(graph, node.b) + ")";
  for (const NodeId operand : {node.b, node.c}) {
    if (operand != detail::no_node) operands += "," + text_of(graph, operand);
  }
  return node.op == Op::negate ? "(-" + operands + ")" : name + "(" + operands + ")";
}

std::string text_of(Interval value) {
  return "[" + digits(value.lower()) + "," + digits(value.upper()) + "]";
}

std::string text_of(const std::vector<Interval>& box) {
  std::string text;
  for (const Interval side : box) text += text_of(side);
  return text;
}

}  // namespace kiteopt::testing
