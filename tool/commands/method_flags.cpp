#include "commands/method_flags.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "emit/method_names.hpp"
#include "io/parameters/parameters.hpp"

namespace kiteopt::detail {
namespace {

std::string spelled(std::string_view name) {
  if (name == "automatic") return "auto";
  if (name == "n_plus_1") return "n+1";
  std::string word = io::lower_case(name);
  std::ranges::replace(word, '_', '-');
  return word;
}

template <class Table>
std::string choices(const Table& table) {
  return io::joined(table, [](const auto& entry) { return spelled(entry.name); });
}

template <class Table>
const auto& entry_for(const Table& table, std::string_view word) {
  for (const auto& entry : table) {
    if (spelled(entry.name) == spelled(word)) return entry;
  }
  throw std::invalid_argument("among " + choices(table));
}

}  // namespace

MethodFlags::MethodFlags(io::Flags& flags) {
  const auto set = [this](auto field, auto value) {
    changes_.emplace_back([=](Method& method) { method.*field = value; });
  };
  const auto pick = [set](auto field, const auto& table) {
    return
        [set, field, &table](const std::string& word) { set(field, entry_for(table, word).value); };
  };
  const auto turn = [this](bool on) {
    return [this, on](const std::string& list) {
      for (const std::string_view word : io::split(list, ",")) {
        const Switch flag = entry_for(method_switches(), word);
        changes_.emplace_back([=](Method& method) { flag.set(method, on); });
      }
    };
  };
  flags.group("Method");
  flags.option("--method", "NAME,...", choices(method_presets), [this](const std::string& list) {
    for (const auto word : io::split(list, ","))
      presets_.push_back(entry_for(method_presets, word).value);
  });
  flags.option("--rule", "RULE", "The variable to branch on: A, B, C or D",
               pick(&Method::rule, rules));
  flags.option("--splitting", "NAME", choices(splittings), pick(&Method::splitting, splittings));
  flags.flag("--zero-gaps", zero_gaps_, "Also split at gaps of width zero");
  flags.option("--preconditioner", "NAME", choices(preconditioners),
               pick(&Method::preconditioner, preconditioners));
  flags.option("--combination", "NAME", choices(combinations),
               pick(&Method::combination, combinations));
  flags.option("--with", "STEP,...", "Switch on: " + choices(method_switches()), turn(true));
  flags.option("--without", "STEP,...", "Switch off any of the same", turn(false));
}

Method MethodFlags::method() const {
  Method method = presets_.empty() ? methods::automatic : presets_.front();
  for (const Method& preset : presets_) {
    for (const Switch& flag : method_switches())
      flag.set(method, flag.is_on(method) || flag.is_on(preset));
  }
  method.zero_gaps |= zero_gaps_;
  for (const auto& change : changes_) change(method);
  return method;
}

}  // namespace kiteopt::detail
