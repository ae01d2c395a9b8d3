#include "minibex/order.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <string_view>
#include <vector>

namespace kiteopt::detail::minibex {
namespace {

struct CannotTell {};

// sign · digits · 10^exponent. The first digit is the least, and neither end has a 0.
struct Decimal {
  int sign = 0;
  std::vector<int> digits{};
  std::int64_t exponent = 0;

  [[nodiscard]] std::int64_t top() const { return exponent + std::ssize(digits); }
};

// The digits may be any integers whose total is not negative.
Decimal normalized(Decimal a) {
  constexpr std::int64_t most_exponent = 1'000'000'000'000'000;
  int carry = 0;
  for (int& digit : a.digits) {
    carry += digit;
    digit = (carry % 10 + 10) % 10;
    carry = (carry - digit) / 10;
  }
  for (; carry > 0; carry /= 10) a.digits.push_back(carry % 10);
  while (!a.digits.empty() && a.digits.back() == 0) a.digits.pop_back();
  if (a.digits.empty()) return {};
  const auto first = std::ranges::find_if(a.digits, [](int digit) { return digit != 0; });
  a.exponent += first - a.digits.begin();
  a.digits.erase(a.digits.begin(), first);
  if (std::abs(a.exponent) > most_exponent) throw CannotTell();
  return a;
}

Decimal decimal_of(std::string_view text) {
  const std::size_t end = std::min(text.find_first_of("eE"), text.size());
  Decimal a{text.starts_with('-') ? -1 : 1};
  if (end < text.size()) {
    const std::string_view power = text.substr(end + (text[end + 1] == '+' ? 2 : 1));
    int exponent = 0;
    if (std::from_chars(power.data(), power.data() + power.size(), exponent).ec != std::errc())
      throw CannotTell();
    a.exponent = exponent;
  }
  for (std::size_t i = end; i-- > 0;) {
    if (text[i] == '.') {
      a.exponent -= std::ssize(a.digits);
    } else if (text[i] != '-') {
      a.digits.push_back(text[i] - '0');
    }
  }
  return normalized(a);
}

Decimal decimal_of(double value) {
  constexpr int all_digits = 770;
  if (!directed::is_finite(value)) throw CannotTell();
  std::array<char, all_digits + 10> text{};
  char* const end = std::to_chars(text.data(), text.data() + text.size(), value,
                                  std::chars_format::scientific, all_digits)
                        .ptr;
  return decimal_of({text.data(), end});
}

bool is_smaller_in_size(const Decimal& a, const Decimal& b) {
  if (a.top() != b.top()) return a.top() < b.top();
  return std::lexicographical_compare(a.digits.rbegin(), a.digits.rend(), b.digits.rbegin(),
                                      b.digits.rend());
}

bool is_less(const Decimal& a, const Decimal& b) {
  if (a.sign != b.sign) return a.sign < b.sign;
  return a.sign > 0 ? is_smaller_in_size(a, b) : is_smaller_in_size(b, a);
}

// The denominator is positive.
struct Fraction {
  Decimal numerator;
  Decimal denominator{1, {1}};
};

struct Span {
  Fraction lower;
  Fraction upper;
};

Span negated(Span a) {
  a.lower.numerator.sign *= -1;
  a.upper.numerator.sign *= -1;
  return {a.upper, a.lower};
}

Span inverse(const Span& a) {
  const int sign = a.lower.numerator.sign;
  if (sign == 0 || sign != a.upper.numerator.sign) throw CannotTell();
  const auto turned = [sign](Fraction f) {
    f.numerator.sign = 1;
    f.denominator.sign = sign;
    return Fraction{f.denominator, f.numerator};
  };
  return {turned(a.upper), turned(a.lower)};
}

class Calculator {
 public:
  Calculator(const File& file, const std::function<Interval(NodeId)>& enclosure)
      : file_(&file), enclosure_(&enclosure) {}

  bool is_below(const Fraction& a, const Fraction& b) {
    return is_less(times(a.numerator, b.denominator), times(b.numerator, a.denominator));
  }

  Span value(NodeId id) {
    // This also bounds the depth of the recursion.
    constexpr int steps_for_a_node = 10'000;
    spend(steps_for_a_node);
    const Node node = file_->model.graph[id];
    switch (node.op) {
      case Op::constant: return constant(node);
      case Op::negate: return negated(value(node.a));
      case Op::add: return plus(value(node.a), value(node.b));
      case Op::subtract: return plus(value(node.a), negated(value(node.b)));
      case Op::multiply: return times(value(node.a), value(node.b));
      case Op::divide: return times(value(node.a), inverse(value(node.b)));
      case Op::sqr: return power(value(node.a), 2);
      case Op::pow: {
        const Interval n = (*enclosure_)(node.b);
        if (Interval(-1000, 1000).contains(n) && same(n, std::floor(n.lower())))
          return power(value(node.a), static_cast<int>(n.lower()));
        break;
      }
      default: break;
    }
    return span_of((*enclosure_)(id));
  }

 private:
  static Span span_of(Interval range) {
    if (range.is_empty()) throw CannotTell();
    return {{decimal_of(range.lower())}, {decimal_of(range.upper())}};
  }

  [[nodiscard]] Span constant(const Node& node) const {
    if (is_point(node.value)) return span_of(node.value);
    const bool is_negative = directed::rank(node.value.upper()) < 0;
    const Interval size = is_negative ? -node.value : node.value;
    const Spellings& spellings = file_->trace.spellings;
    Span span = span_of(size);
    if (node.number == name_of_pi) {
      span = {{decimal_of("3.141592653589793238462643383279502884197169399375105820974944")},
              {decimal_of("3.141592653589793238462643383279502884197169399375105820974945")}};
    } else if (const auto found = spellings.find({node.number, size.upper()});
               found != spellings.end() && node.number != unnamed) {
      span.lower = span.upper = {decimal_of(found->second)};
    }
    return is_negative ? negated(span) : span;
  }

  void spend(std::int64_t steps) {
    steps_left_ -= steps;
    if (steps_left_ < 0) throw CannotTell();
  }

  Decimal times(const Decimal& a, const Decimal& b) {
    spend(std::ssize(a.digits) * std::ssize(b.digits));
    Decimal product{a.sign * b.sign, std::vector<int>(a.digits.size() + b.digits.size()),
                    a.exponent + b.exponent};
    for (std::size_t i = 0; i < a.digits.size(); ++i) {
      for (std::size_t j = 0; j < b.digits.size(); ++j)
        product.digits[i + j] += a.digits[i] * b.digits[j];
    }
    return normalized(product);
  }

  Decimal plus(const Decimal& a, const Decimal& b) {
    if (a.sign == 0 || b.sign == 0) return a.sign == 0 ? b : a;
    Decimal sum{is_smaller_in_size(a, b) ? b.sign : a.sign, {}, std::min(a.exponent, b.exponent)};
    const std::int64_t length = std::max(a.top(), b.top()) - sum.exponent;
    spend(length);
    sum.digits.resize(static_cast<std::size_t>(length));
    for (const Decimal* const term : {&a, &b}) {
      auto place = sum.digits.begin() + (term->exponent - sum.exponent);
      for (const int digit : term->digits) *place++ += sum.sign * term->sign * digit;
    }
    return normalized(sum);
  }

  Fraction plus(const Fraction& a, const Fraction& b) {
    return {plus(times(a.numerator, b.denominator), times(b.numerator, a.denominator)),
            times(a.denominator, b.denominator)};
  }

  Span plus(const Span& a, const Span& b) {
    return {plus(a.lower, b.lower), plus(a.upper, b.upper)};
  }

  Span times(const Span& a, const Span& b) {
    std::vector<Fraction> corners;
    for (const Fraction* const u : {&a.lower, &a.upper}) {
      for (const Fraction* const v : {&b.lower, &b.upper})
        corners.push_back(
            {times(u->numerator, v->numerator), times(u->denominator, v->denominator)});
    }
    const auto [least, greatest] = std::ranges::minmax_element(
        corners, [this](const Fraction& u, const Fraction& v) { return is_below(u, v); });
    return {*least, *greatest};
  }

  Span power(const Span& a, int n) {
    if (n < 0) return inverse(power(a, -n));
    if (n == 0) return span_of(1);
    const Span half = power(a, n / 2);
    return n % 2 == 0 ? times(half, half) : times(times(half, half), a);
  }

  const File* file_;
  const std::function<Interval(NodeId)>* enclosure_;
  // A step is about one product of two digits.
  std::int64_t steps_left_ = 2'000'000;
};

}  // namespace

bool is_proved_above(const File& file, NodeId a, NodeId b,
                     const std::function<Interval(NodeId)>& enclosure) {
  try {
    Calculator calculator(file, enclosure);
    const Fraction least = calculator.value(a).lower;
    return calculator.is_below(calculator.value(b).upper, least);
  } catch (const CannotTell&) {
    return false;
  }
}

}  // namespace kiteopt::detail::minibex
