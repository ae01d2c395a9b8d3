#include "minibex/lexer.hpp"

#include <algorithm>
#include <array>

#include "core/numbers.hpp"

namespace kiteopt::detail::minibex {
namespace {

// The blocks of letters past ASCII: µ, Latin, accents and Greek, Cyrillic, subscripts, letterlike
// signs, Japanese and Chinese, Korean, and mathematical letters. × ÷ and superscripts are in none.
constexpr std::array<std::pair<char32_t, char32_t>, 15> letter_blocks{{{0xb5, 0xb5},
                                                                       {0xc0, 0xd6},
                                                                       {0xd8, 0xf6},
                                                                       {0xf8, 0x24f},
                                                                       {0x300, 0x36f},
                                                                       {0x388, 0x3f5},
                                                                       {0x400, 0x481},
                                                                       {0x48a, 0x52f},
                                                                       {0x1e00, 0x1eff},
                                                                       {0x2080, 0x2089},
                                                                       {0x2090, 0x209c},
                                                                       {0x210a, 0x2138},
                                                                       {0x3041, 0x9fff},
                                                                       {0xac00, 0xd7a3},
                                                                       {0x1d400, 0x1d7cb}}};

// The bytes of the first character of a text in UTF-8.
std::string_view first_character(std::string_view text) {
  return {text.begin(), std::ranges::find_if_not(text.substr(1), io::is_continuation)};
}

bool is_name_part(std::string_view character) {
  const char first = character[0];
  if (character.size() == 1) return io::is_letter(first) || io::is_digit(first) || first == '_';
  char32_t code =
      static_cast<unsigned char>(first) & (0x7fU >> std::min<std::size_t>(character.size(), 4));
  for (const char c : character.substr(1))
    code = code << 6U | (static_cast<unsigned char>(c) & 0x3fU);
  return std::ranges::any_of(
      letter_blocks, [code](auto block) { return block.first <= code && code <= block.second; });
}

std::size_t name_length(std::string_view text) {
  std::size_t length = 0;
  while (length < text.size()) {
    const std::string_view next = first_character(text.substr(length));
    if (!is_name_part(next)) break;
    length += next.size();
  }
  return length;
}

// Only "end", "End" and "END" are the keyword, so "eNd" stays free for a name, as in IBEX.
const std::string* keyword_for(std::string_view word) {
  const std::string_view rest = word.substr(1);
  if (std::ranges::any_of(rest, io::is_capital) && !std::ranges::all_of(word, io::is_capital)) {
    return nullptr;
  }
  const auto found = std::ranges::find(keywords(), io::lower_case(word));
  return found == keywords().end() || (*found == "in" && word != "in") ? nullptr : &*found;
}

}  // namespace

const std::vector<std::string>& keywords() {
  static const std::vector<std::string> all{"constants", "variables", "function",    "return",
                                            "minimize",  "maximize",  "constraints", "for",
                                            "end",       "in"};
  return all;
}

Lexer::Lexer(const io::Source& source, const SizeLimits& limits)
    : source_(&source), longest_(static_cast<std::size_t>(limits.token_length)) {
  take();
}

Token Lexer::take() {
  const Token taken = token_;
  previous_end_ = position_;
  skip_blanks_and_comments();
  token_ = scan();
  if (token_.text.size() > longest_) {
    source_->fail(position_, "a name or a number is longer than the limit of " +
                                 std::to_string(longest_) + " characters");
  }
  position_ += token_.text.size();
  if (token_.text == "**") token_.text = "^";
  return taken;
}

bool Lexer::at(std::string_view text) const { return token_.text == text; }

bool Lexer::accept(std::string_view text) {
  if (!at(text)) return false;
  take();
  return true;
}

bool Lexer::is_at_counter() const {
  Lexer ahead = *this;
  return ahead.take().kind == Token::Kind::name && ahead.at("=");
}

void Lexer::expect(std::string_view text) {
  if (!accept(text)) fail_expecting(io::quote(text));
}

void Lexer::fail_expecting(std::string_view what) const {
  const std::string start = "expected " + std::string(what) + ", but ";
  if (token_.kind == Token::Kind::end)
    source_->fail(previous_end_, start + (source_->is_file ? "the file ends" : "nothing follows"));
  const bool word = token_.kind == Token::Kind::name;
  source_->fail(token_.offset, start + "found " + io::quote(token_.text) +
                                   (word ? io::suggestion(token_.text, keywords()) : ""));
}

void Lexer::skip_blanks_and_comments() {
  const std::string_view text = source_->text;
  while (true) {
    position_ = std::min(text.find_first_not_of(" \t\n", position_), text.size());
    const std::string_view rest = text.substr(position_);
    if (rest.starts_with("//")) {
      position_ = text.find('\n', position_);
    } else if (rest.starts_with("/*")) {
      const std::size_t close = rest.find("*/", 2);
      if (close == std::string_view::npos) source_->fail(position_, "this comment is never closed");
      position_ += close + 2;
    } else {
      return;
    }
  }
}

Token Lexer::scan() const {
  using Kind = Token::Kind;
  const std::string_view rest = std::string_view(source_->text).substr(position_);
  if (rest.empty()) return {Kind::end, rest, position_};
  if (const std::size_t length = decimal_length(rest)) {
    return {Kind::number, rest.substr(0, length), position_};
  }
  if (const std::string_view word = rest.substr(0, name_length(rest)); !word.empty()) {
    const std::string* keyword = keyword_for(word);
    return keyword != nullptr ? Token{Kind::keyword, *keyword, position_}
                              : Token{Kind::name, word, position_};
  }
  if (rest.starts_with("**") || rest.starts_with("<=") || rest.starts_with(">=")) {
    return {Kind::symbol, rest.substr(0, 2), position_};
  }
  if (std::string_view("+-*/^'()[],;:=<>~").find(rest[0]) != std::string_view::npos) {
    return {Kind::symbol, rest.substr(0, 1), position_};
  }
  const std::string_view character = first_character(rest);
  const bool comment = rest[0] == '#' || rest[0] == '%';
  source_->fail(position_, "the character " + io::quote(character) + " has no meaning in Minibex" +
                               (comment ? "; a comment starts with //" : ""));
}

}  // namespace kiteopt::detail::minibex
