#include "minibex/lexer.hpp"

#include <algorithm>

#include "text/numbers.hpp"

namespace kiteopt::detail::minibex {
namespace {

bool is_name_part(char c) { return is_letter(c) || is_digit(c) || c == '_'; }

// Only "end", "End" and "END" are the keyword, so "eNd" stays free for a name, as in IBEX.
const std::string* keyword_for(std::string_view word) {
  const std::string_view rest = word.substr(1);
  if (std::ranges::any_of(rest, is_capital) && !std::ranges::all_of(word, is_capital)) {
    return nullptr;
  }
  const auto found = std::ranges::find(keywords(), lower_case(word));
  return found == keywords().end() || (*found == "in" && word != "in") ? nullptr : &*found;
}

}  // namespace

const std::vector<std::string>& keywords() {
  static const std::vector<std::string> all{"constants", "variables", "function",    "return",
                                            "minimize",  "maximize",  "constraints", "for",
                                            "end",       "in"};
  return all;
}

Lexer::Lexer(const Source& source, const SizeLimits& limits)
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

void Lexer::expect(std::string_view text) {
  if (!accept(text)) fail_expecting(quote(text));
}

void Lexer::fail_expecting(std::string_view what) const {
  const std::string start = "expected " + std::string(what) + ", but ";
  if (token_.kind == Token::Kind::end)
    source_->fail(previous_end_, start + (source_->is_file ? "the file ends" : "nothing follows"));
  const bool word = token_.kind == Token::Kind::name;
  source_->fail(token_.offset, start + "found " + quote(token_.text) +
                                   (word ? suggestion(token_.text, keywords()) : ""));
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
  if (is_name_part(rest[0])) {
    const std::string_view word(rest.begin(), std::ranges::find_if_not(rest, is_name_part));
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
  const std::string_view character(rest.begin(),
                                   std::ranges::find_if_not(rest.substr(1), is_continuation));
  const bool comment = rest[0] == '#' || rest[0] == '%';
  source_->fail(position_, "the character " + quote(character) + " has no meaning in Minibex" +
                               (comment ? "; a comment starts with //" : ""));
}

}  // namespace kiteopt::detail::minibex
