// Splits Minibex text into tokens.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/source.hpp"
#include "minibex/limits.hpp"

namespace kiteopt::detail::minibex {

struct Token {
  enum class Kind : std::uint8_t { end, name, keyword, number, symbol };
  Kind kind = Kind::end;
  // A keyword is in lower case, and "**" is "^".
  std::string_view text;
  std::size_t offset = 0;
};

const std::vector<std::string>& keywords();

class Lexer {
 public:
  Lexer(const io::Source& source, const SizeLimits& limits);

  [[nodiscard]] const Token& peek() const { return token_; }
  Token take();
  // Where the last token that was taken ends.
  [[nodiscard]] std::size_t previous_end() const { return previous_end_; }

  // These three look for a keyword or a symbol.
  [[nodiscard]] bool at(std::string_view text) const;
  bool accept(std::string_view text);
  void expect(std::string_view text);

  // Whether "NAME =" follows.
  [[nodiscard]] bool is_at_counter() const;

  // Fails with "expected <what>, but found <the next token>".
  [[noreturn]] void fail_expecting(std::string_view what) const;

 private:
  void skip_blanks_and_comments();
  [[nodiscard]] Token scan() const;

  const io::Source* source_;
  std::size_t longest_;
  std::size_t position_ = 0;
  std::size_t previous_end_ = 0;
  Token token_;
};

}  // namespace kiteopt::detail::minibex
