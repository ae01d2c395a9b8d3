#include "commands/ampl_options.hpp"

#include <algorithm>
#include <stdexcept>

#include "io/text/read_number.hpp"

namespace kiteopt::detail {
namespace {

constexpr std::string_view option_blanks = " \t\n\r\f\v";
constexpr std::string_view key_ends = "= \t\n\r\f\v";

bool starts_with_blank(std::string_view text) { return text.find_first_of(option_blanks) == 0; }
bool starts_with_quote(std::string_view text) { return text.find_first_of("\"'") == 0; }

std::string_view after_blanks(std::string_view text) {
  return text.substr(std::min(text.find_first_not_of(option_blanks), text.size()));
}

std::string_view leading_key(std::string_view text) {
  return text.substr(0, text.find_first_of(key_ends));
}

std::string flag_for(std::string_view key) {
  if (key.starts_with('-')) return std::string(key);
  std::string name = "--" + io::lower_case(key);
  std::ranges::replace(name, '_', '-');
  return name;
}

bool is_switched_on(std::string_view key, const std::string& value) {
  const std::string word = io::lower_case(value);
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  if (const auto number = io::parse_number<double>(word)) return *number != 0;
  throw std::invalid_argument("kiteopt: the option " + io::quote(key) + " is " + io::quote(value) +
                              ", but must be 0 or 1");
}

// Reads the environment variable or the arguments. The parts of an option may be spread over
// several arguments, as a shell passes `key = value`.
class AmplOptionReader {
 public:
  // Adds to `words`.
  AmplOptionReader(const io::Flags& flags, std::vector<std::string>& words)
      : flags_(flags), words_(words) {}

  void read_environment(std::string_view text) {
    rest_ = text;
    while (skip_blanks()) read_option();
  }

  void read_arguments(std::span<const char* const> arguments) {
    in_argument_ = true;
    later_ = arguments;
    while (skip_blanks()) read_option();
  }

 private:
  // Returns whether any text is left.
  bool skip_blanks() {
    while ((rest_ = after_blanks(rest_)).empty() && !later_.empty()) {
      rest_ = later_.front();
      later_ = later_.subspan(1);
    }
    return !rest_.empty();
  }

  [[nodiscard]] bool starts_with_key(std::string_view text) const {
    return text.starts_with("--") ||
           flags_.kind_of(flag_for(leading_key(text))) != io::Flags::Kind::unknown;
  }

  void read_option() {
    if (starts_with_quote(rest_)) {
      // Quotes around the whole option, as a shell allows.
      const std::string option = take_quoted();
      const char* const argument = option.c_str();
      return AmplOptionReader(flags_, words_).read_arguments({&argument, 1});
    }
    const std::string_view key = leading_key(rest_);
    if (key.empty())
      throw std::invalid_argument("kiteopt: an option lacks its key: " + io::quote(rest_));
    rest_.remove_prefix(key.size());
    const std::string name = flag_for(key);
    const io::Flags::Kind kind = flags_.kind_of(name);
    const std::string value = take_value();
    if (kind == io::Flags::Kind::flag) {
      std::erase(words_, name);
      if (value.empty() || is_switched_on(key, value)) words_.push_back(name);
    } else if (kind == io::Flags::Kind::unknown) {
      words_.push_back(name);
    } else if (value.empty() || value == "?") {
      // ASL prints the current value for a question mark.
      throw std::invalid_argument("kiteopt: the option " + io::quote(key) +
                                  " needs a value, as in " + std::string(key) + "=VALUE");
    } else {
      words_.push_back(name + '=' + value);
    }
  }

  // Empty if there is none. A key that stands after a blank begins the next option: JuMP passes a
  // bare key for an empty string, and the next option must not become a file name.
  std::string take_value() {
    bool follows_sign = false;
    if (skip_blanks() && rest_.starts_with('=')) {
      rest_.remove_prefix(1);
      follows_sign = !rest_.empty() && !starts_with_blank(rest_);
    }
    if (!follows_sign && (!skip_blanks() || starts_with_key(rest_))) return "";
    if (starts_with_quote(rest_)) return take_quoted();
    return in_argument_ ? take_rest_of_argument() : take_word();
  }

  // As in ASL, a quote that is never closed runs to the end.
  std::string take_quoted() {
    const std::string_view whole = rest_;
    const char mark = whole.front();
    std::string value;
    std::size_t at = 1;
    for (; at < whole.size(); ++at) {
      if (whole[at] == mark && (++at == whole.size() || whole[at] != mark)) break;
      value += whole[at];
    }
    rest_.remove_prefix(at);
    if (!in_argument_ || rest_.empty() || whole.back() != mark ||
        (starts_with_blank(rest_) && starts_with_key(after_blanks(rest_))))
      return value;
    // JuMP's quotes around a string that has quotes of its own.
    rest_ = {};
    return std::string(whole.substr(1, whole.size() - 2));
  }

  // A backslash keeps a blank in the word, as in a shell.
  std::string take_word() {
    std::string value;
    for (; !rest_.empty() && !starts_with_blank(rest_); rest_.remove_prefix(1)) {
      if (rest_.starts_with("\\ ")) rest_.remove_prefix(1);
      value += rest_.front();
    }
    return value;
  }

  // ASL allows several options in one argument, so a further `key=` ends the value.
  std::string take_rest_of_argument() {
    std::size_t end = 0;
    while ((end = rest_.find_first_of(option_blanks, end + 1)) != std::string_view::npos) {
      const std::string_view next = after_blanks(rest_.substr(end));
      if (starts_with_key(next) &&
          after_blanks(next.substr(leading_key(next).size())).starts_with('='))
        break;
    }
    const std::string_view value = rest_.substr(0, end);
    rest_.remove_prefix(value.size());
    return std::string(value);
  }

  const io::Flags& flags_;
  std::vector<std::string>& words_;
  std::string_view rest_;
  std::span<const char* const> later_;
  bool in_argument_ = false;
};

}  // namespace

std::vector<std::string> ampl_options_as_flags(const io::Flags& flags, std::string_view preset,
                                               std::span<const char* const> arguments) {
  std::vector<std::string> words;
  AmplOptionReader(flags, words).read_environment(preset);
  AmplOptionReader(flags, words).read_arguments(arguments);
  return words;
}

}  // namespace kiteopt::detail
