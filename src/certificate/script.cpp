#include "certificate/script.hpp"

#include <charconv>
#include <cmath>

#include "core/numbers.hpp"

namespace kiteopt::detail::certificate {
namespace {

template <class Real>
std::string with_digits(Real value, int digits) {
  std::array<char, 1200> buffer{};
  char* const first = buffer.data();
  return {
      first,
      std::to_chars(first, first + buffer.size(), value, std::chars_format::general, digits).ptr};
}

// No double has more digits.
std::string exact_decimal(double value) { return value == 0 ? "0" : with_digits(value, 770); }

// The model has only the enclosure of a decimal such as 0.1. So the statement is made for all of
// that, and shows the shortest decimal in it.
std::string number_text(Interval value) {
  if (is_point(value)) return exact_decimal(value.lower());
  const long double middle = 0.5L * value.lower() + 0.5L * value.upper();
  std::array candidates{print_double(value.lower()), print_double(value.upper()),
                        with_digits(middle, 18)};
  if (candidates[1].size() < candidates[0].size()) std::swap(candidates[0], candidates[1]);
  for (const std::string& decimal : candidates) {
    const std::optional<Interval> enclosure = read_enclosure(decimal);
    if (enclosure && same(*enclosure, value)) return '~' + decimal;
  }
  return '[' + exact_decimal(value.lower()) + ',' + exact_decimal(value.upper()) + ']';
}

// One word of visible ASCII, with all other bytes as in a URL.
std::string name_text(const std::string& name) {
  constexpr std::size_t longest = 600;
  constexpr std::string_view digits = "0123456789ABCDEF";
  std::string word;
  for (const char c : name.substr(0, longest)) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte > ' ' && byte <= '~' && c != '%' && c != '"') {
      word += c;
    } else {
      word += {'%', digits[byte / 16], digits[byte % 16]};
    }
  }
  return word;
}

}  // namespace

template <class Number>
void Script::add(Number number) {
  std::array<char, 32> buffer{' '};
  char* const first = buffer.data();
  text.append(first, std::to_chars(first + 1, first + buffer.size(), number).ptr);
}

void Script::add_bounds(const Restriction& bounds) {
  const auto [node, outer, inner] = bounds;
  text += ' ';
  text += outer.lower() == -infinity ? "-inf" : number_text({outer.lower(), inner.lower()});
  text += ' ';
  text += outer.upper == infinity ? "inf" : number_text({inner.upper, outer.upper});
  text += '\n';
}

void Script::problem(std::span<const std::string> names) {
  text.append(certificate_format) += "1\n";
  for (int k = 0; k < statement_.size(); ++k) {
    const Term& node = statement_.nodes[k];
    if (node.op == Op::variable) {
      const bool has_name = k < std::ssize(names) && !names[k].empty();
      text += "variable " + (has_name ? name_text(names[k]) : "x[" + std::to_string(k) + "]");
      add_bounds(statement_.box[k]);
    } else if (node.op == Op::constant) {
      text += "constant " + number_text(lane(node.constant, 0)) + '\n';
    } else {
      text += keyword_of(node.op);
      for (int i = 0; i < node.arity; ++i) add(node.operands[i]);
      if (node.op == Op::power) add(node.exponent);
      text += '\n';
    }
  }
  for (int k = 0; k < statement_.size(); ++k) {
    if (statement_.nodes[k].is_integer) text += "integer " + std::to_string(k) + '\n';
  }
  for (const Restriction& constraint : statement_.constraints) {
    text += "constraint " + std::to_string(constraint.node);
    add_bounds(constraint);
  }
  text += statement_.sense > 0 ? "minimize " : "maximize ";
  text += std::to_string(statement_.objective) + '\n';
}

void Script::claim(Interval optimum) {
  text += optimum.is_empty() ? "claim infeasible\n"
                             : "claim between " + print_lower(optimum.lower()) + ' ' +
                                   print_upper(optimum.upper()) + '\n';
}

void Script::point(const FeasiblePoint& point) {
  text += "point";
  for (const Range& coordinate : point.centre) {
    if (width(coordinate) == 0) {
      add(coordinate.upper);
    } else {
      text += " fixed";
    }
  }
  const int size = point.inverse.rows();
  add(size);
  for (const auto& [node, variable, radius] : point.equations) {
    add(node);
    add(variable);
    add(radius);
  }
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j) add(point.inverse[i][j]);
  }
  text += '\n';
}

void Script::split(int variable, double place) {
  text += "split";
  add(variable);
  add(place);
  text += '\n';
}

void Script::face(std::span<const Face> faces) {
  text += "face";
  add(faces.size());
  for (const auto [variable, up] : faces) {
    add(variable);
    text += up ? " upper" : " lower";
  }
  text += '\n';
}

void Script::add_rows(const Sum& sum) {
  constexpr std::array keywords{" range", " tangent", " chord"};
  text += "sum";
  for (const auto& [row, weight] : sum) {
    text += keywords[static_cast<std::size_t>(row.kind)];
    add(row.node);
    add(weight);
    for (int i = 0; i < 3 && row.kind != Relation::Kind::range; ++i) {
      if (row.kind == Relation::Kind::chord ? i < 2 : statement_.nodes[row.node].operand_varies[i])
        add(row.places[i]);
    }
  }
}

void Script::linear(const Sum& sum) {
  add_rows(sum);
  text += " linear\n";
}

void Script::quadratic(const QuadraticBound& bound, std::span<const double> centre) {
  add_rows(bound.sum);
  text += " quadratic";
  for (const double coordinate : centre) add(coordinate);
  add(bound.squares.size());
  for (const auto& [shift, entries] : bound.squares) {
    add(shift);
    add(entries.size());
    for (const auto [variable, value] : entries) {
      add(variable);
      add(value);
    }
  }
  text += '\n';
}

}  // namespace kiteopt::detail::certificate
