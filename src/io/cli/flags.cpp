#include "io/cli/flags.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <algorithm>
#include <stdexcept>
#include <utility>
#include <vector>

#include "io/text/source.hpp"
#include "kiteopt/interval/lanes.hpp"

namespace kiteopt::detail::io {

struct Flags::State {
  CLI::App app;
  std::string heading = "Options";
  std::vector<std::string> names;
  // Those among them that take no value.
  std::vector<std::string> flag_names;
};

Flags::Flags(const std::string& program, const std::string& purpose)
    : state_(std::make_unique<State>()) {
  state_->app.name(program)->description(purpose)->allow_extras();
  state_->app.set_version_flag("--version", version());
}

Flags::~Flags() = default;

void Flags::group(const std::string& heading) { state_->heading = heading; }

void Flags::flag(const std::string& name, bool& target, const std::string& help) {
  state_->names.push_back(name);
  state_->flag_names.push_back(name);
  state_->app.add_flag_callback(name, [&target] { target = true; }, help)->group(state_->heading);
}

void Flags::option(const std::string& name, const std::string& placeholder, const std::string& help,
                   Handler handler) {
  // After a short form, as in "-o,--output".
  state_->names.push_back(name.substr(name.find(',') + 1));
  const auto handle = [name, handler = std::move(handler)](const CLI::results_t& values) {
    for (const std::string& value : values) {
      try {
        handler(value);
      } catch (const std::invalid_argument& allowed) {
        throw std::invalid_argument("kiteopt: " + name + " is " + quote(value) + ", but must be " +
                                    allowed.what());
      }
    }
    return true;
  };
  state_->app.add_option(name, CLI::callback_t(handle), help)
      ->type_name(placeholder)
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
      ->group(state_->heading);
}

void Flags::option(const std::string& name, const std::string& placeholder, const std::string& help,
                   std::string& target) {
  option(name, placeholder, help, [&target](const std::string& value) {
    if (value.empty()) throw std::invalid_argument("a name");
    target = value;
  });
}

void Flags::word(const std::string& placeholder, std::string& target, const std::string& help) {
  const auto store = [&target](const CLI::results_t& values) {
    target = values.front();
    return true;
  };
  state_->app.add_option(placeholder, CLI::callback_t(store), help)->required();
}

void Flags::words(const std::string& placeholder, std::vector<std::string>& target,
                  const std::string& help) {
  const auto store = [&target](const CLI::results_t& values) {
    target = values;
    return true;
  };
  state_->app.add_option(placeholder, CLI::callback_t(store), help)
      ->expected(1, -1)
      ->allow_extra_args();
}

Flags::Kind Flags::kind_of(const std::string& name) const {
  if (std::ranges::count(state_->flag_names, name) > 0) return Kind::flag;
  return std::ranges::count(state_->names, name) > 0 ? Kind::option : Kind::unknown;
}

bool Flags::parse(int argc, const char* const* argv) {
  CLI::App& app = state_->app;
  const std::string advice = "\nRun '" + app.get_name() + " --help' for the flags.";
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& done) {
    app.exit(done);
    return false;
  } catch (const CLI::ParseError& error) {
    throw std::invalid_argument("kiteopt: " + std::string(error.what()) + advice);
  }
  for (const std::string& extra : app.remaining()) {
    if (extra == "--") continue;
    throw std::invalid_argument("kiteopt: unexpected argument " + quote(extra) +
                                suggestion(extra.substr(0, extra.find('=')), state_->names) +
                                advice);
  }
  return true;
}

std::string version() {
  return "kiteopt " KITEOPT_VERSION " (" + std::to_string(width_of<NativeLanes>) + " lanes)";
}

}  // namespace kiteopt::detail::io
