#include "emit/names.hpp"

#include <algorithm>
#include <array>
#include <string_view>
#include <unordered_map>
#include <unordered_set>

#include "emit/text.hpp"

namespace kiteopt::detail::emit {
namespace {

constexpr std::string_view reserved =
    // Keywords.
    " alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t"
    " char32_t class co_await co_return co_yield compl concept const const_cast consteval constexpr"
    " constinit continue decltype default delete do double dynamic_cast else enum explicit export"
    " extern false float for friend goto if import inline int long module mutable namespace new"
    " noexcept not not_eq nullptr operator or or_eq private protected public register"
    " reinterpret_cast requires return short signed sizeof static static_assert static_cast struct"
    " switch template this thread_local throw true try typedef typeid typename typeof union"
    " unsigned using virtual void volatile wchar_t while xor xor_eq"
    // Macros in lower case.
    " alloca assert assert_perror errno i386 linux offsetof stderr stdin stdout unix"
    " be16toh be32toh be64toh htobe16 htobe32 htobe64 htole16 htole32 htole64 le16toh le32toh"
    " le64toh iscanonical iseqsig issignaling issubnormal iszero strdupa strndupa"
    // What emitted code uses, besides the functions.
    " integer subject_to x p pi oo sum product std kiteopt methods objective method box "
    "description Box Constant"
    " Combination Description Interval Method Preconditioner Rule Splitting ";

bool is_reserved(const std::string& name) {
  for (int op = 0; op < static_cast<int>(Op::abs_slope); ++op) {
    if (name == enumerator(static_cast<Op>(op))) return true;
  }
  // Other macros have two capitals, or an underscore after a well-known start.
  const bool loud = std::ranges::count_if(name, io::is_capital) >= 2 && name.size() > 2;
  const auto starts = [&name](const char* start) { return name.starts_with(start); };
  return loud || reserved.find(' ' + name + ' ') != std::string_view::npos ||
         std::ranges::any_of(std::array{"L_", "M_", "P_", "math_", "pthread_", "sa_", "sched_",
                                        "si_", "sigev_", "st_", "va_"},
                             starts);
}

// Small Greek letters get their names, and any other byte past ASCII its number.
std::string in_ascii(std::string_view name) {
  constexpr std::string_view greek = "αβγδεζηθικλμνξοπρστυφχψω";
  constexpr std::array spelt{"alpha", "beta",    "gamma",   "delta", "epsilon", "zeta",
                             "eta",   "theta",   "iota",    "kappa", "lambda",  "mu",
                             "nu",    "xi",      "omicron", "pi",    "rho",     "sigma",
                             "tau",   "upsilon", "phi",     "chi",   "psi",     "omega"};
  std::string ascii;
  for (std::size_t k = 0; k < name.size(); ++k) {
    const auto byte = static_cast<unsigned char>(name[k]);
    const std::size_t letter = byte < 0xc0 ? std::string_view::npos : greek.find(name.substr(k, 2));
    if (letter != std::string_view::npos) {
      ascii += spelt.at(letter / 2);
      ++k;
    } else {
      ascii += byte < 0x80 ? std::string(1, name[k]) : 'u' + std::to_string(byte);
    }
  }
  return ascii;
}

// The compiler keeps for itself the names that start with an underscore or have two in a row.
std::string tidied(std::string_view name) {
  std::string tidy;
  for (const char c : name) {
    if (c != '_' || (!tidy.empty() && tidy.back() != '_')) tidy += c;
  }
  if (tidy.ends_with('_')) tidy.pop_back();
  return tidy.empty() || io::is_digit(tidy[0]) ? 'v' + tidy : tidy;
}

}  // namespace

std::vector<std::string> cpp_names(const minibex::Syntax& syntax) {
  std::unordered_set<std::string> taken;
  std::unordered_map<std::string, int> repeats;
  const auto fresh = [&](const std::string& given) {
    const std::string stem = tidied(in_ascii(given));
    std::string name = is_reserved(stem) ? stem + '_' : stem;
    while (!taken.insert(name).second) name = stem + "_v" + std::to_string(++repeats[stem] + 1);
    return name;
  };
  std::vector<std::string> names(syntax.symbols.size());
  for (const minibex::SymbolId id : syntax.globals) names[id] = fresh(syntax.symbols[id].name);
  // Local symbols of one name share it, unless one is in the scope of the other.
  std::unordered_map<std::string, std::string> locals;
  for (std::size_t id = 0; id < names.size(); ++id) {
    const minibex::Symbol& symbol = syntax.symbols[id];
    if (!names[id].empty()) continue;
    if (!symbol.shadows && !locals.contains(symbol.name)) locals[symbol.name] = fresh(symbol.name);
    names[id] = symbol.shadows ? fresh(symbol.name) : locals[symbol.name];
  }
  return names;
}

}  // namespace kiteopt::detail::emit
