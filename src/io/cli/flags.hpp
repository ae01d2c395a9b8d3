// A command line. This hides CLI11, which is slow to compile, from all but one source file.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace kiteopt::detail::io {

class Flags {
 public:
  using Handler = std::function<void(const std::string& value)>;

  Flags(const std::string& program, const std::string& purpose);
  Flags(const Flags&) = delete;
  Flags& operator=(const Flags&) = delete;
  ~Flags();

  // The heading under which --help lists the flags that follow.
  void group(const std::string& heading);

  void flag(const std::string& name, bool& target, const std::string& help);
  // The handler gets each value in turn. It refuses one by throwing std::invalid_argument with what
  // is allowed, such as "a number".
  void option(const std::string& name, const std::string& placeholder, const std::string& help,
              Handler handler);
  void option(const std::string& name, const std::string& placeholder, const std::string& help,
              std::string& target);
  void file(std::string& target, const std::string& help) { word("FILE", target, help); }
  // The next argument that is no flag, and all further ones.
  void word(const std::string& placeholder, std::string& target, const std::string& help);
  void words(const std::string& placeholder, std::vector<std::string>& target,
             const std::string& help);

  // For a name such as "--json". A flag takes no value, and an option takes one.
  enum class Kind : std::uint8_t { unknown, flag, option };
  [[nodiscard]] Kind kind_of(const std::string& name) const;

  // False if --help or --version has done all that was asked. Throws std::invalid_argument.
  bool parse(int argc, const char* const* argv);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// Such as "kiteopt 1.2.3 (4 lanes)".
std::string version();

}  // namespace kiteopt::detail::io
