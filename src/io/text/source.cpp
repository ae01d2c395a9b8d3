#include "io/text/source.hpp"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <memory>
#include <numeric>
#include <stdexcept>
#include <system_error>

#include "kiteopt/interval/limit_check.hpp"

namespace kiteopt::detail::io {
namespace {

// The nearest start of a character at or before the offset.
std::size_t aligned(std::string_view text, std::size_t offset) {
  while (offset > 0 && offset < text.size() && is_continuation(text[offset])) --offset;
  return std::min(offset, text.size());
}

// Insertions, deletions, replacements and swaps of neighbours each count as one edit.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older;
  std::vector<std::size_t> old;
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old = row;
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      const bool swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
      if (swapped) row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row.back();
}

}  // namespace

std::string Source::describe(std::size_t offset, std::string_view kind,
                             std::string_view message) const {
  constexpr std::size_t reach = 60;
  const std::string_view all = text;
  const std::string_view before = all.substr(0, offset);
  const std::size_t begin = before.rfind('\n') + 1;
  const std::string_view line = all.substr(begin, all.find('\n', begin) - begin);
  const std::size_t at = before.size() - begin;
  const std::size_t from = at > reach ? aligned(line, at - reach) : 0;
  const std::size_t to = aligned(line, from + 2 * reach);
  const std::string lead = from > 0 ? "  ..." : "  ";
  return printable(name) + ':' + std::to_string(std::ranges::count(before, '\n') + 1) + ':' +
         std::to_string(characters(line.substr(0, at)) + 1) + ": " + std::string(kind) + ": " +
         std::string(message) + '\n' + lead + printable(line.substr(from, to - from)) +
         (to < line.size() ? "...\n" : "\n") +
         std::string(lead.size() + characters(line.substr(from, at - from)), ' ') + '^';
}

void Source::fail(std::size_t offset, std::string_view message) const {
  throw std::invalid_argument(describe(offset, "error", message));
}

namespace {

[[noreturn]] void refuse_reading(const std::string& name, const std::string& why) {
  throw std::invalid_argument("kiteopt: cannot read '" + printable(name) + "': " + why);
}

[[noreturn]] void refuse_reading(const std::string& name) {
  refuse_reading(name, std::generic_category().message(errno));
}

// A pipe or a terminal may stay silent for ever, and the limits hold meanwhile.
void wait_for_input(int descriptor) {
  constexpr int milliseconds = 50;
  pollfd input{.fd = descriptor, .events = POLLIN, .revents = 0};
  // `read` reports any other error.
  for (int ready = 0;
       (ready = poll(&input, 1, milliseconds)) == 0 || (ready < 0 && errno == EINTR);)
    check_limits();
}

std::string read_descriptor(const std::string& name, int descriptor, std::size_t enough) {
  std::string bytes;
  std::array<char, 65536> block{};
  while (bytes.size() < enough) {
    wait_for_input(descriptor);
    const ssize_t count = read(descriptor, block.data(), block.size());
    if (count == 0) break;
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) continue;
    if (count < 0) refuse_reading(name);
    // Decoding takes as much again.
    if (bytes.size() >= 16 * block.size()) check_limits(bytes.size());
    bytes.append(block.data(), static_cast<std::size_t>(count));
    if (bytes.size() > most_file_bytes)
      refuse_reading(
          name, "it is larger than the limit of " + std::to_string(most_file_bytes >> 20U) + " MB");
  }
  // Ctrl-C also ends the writer of a pipe, and what came until then is not the whole input.
  if (lseek(descriptor, 0, SEEK_CUR) < 0) check_limits();
  return bytes;
}

}  // namespace

std::string read_bytes(const std::string& path, std::size_t enough) {
  // Without O_NONBLOCK, opening a named pipe would wait for its writer.
  int descriptor = open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0) refuse_reading(path);
  const auto release = [](const int* opened) { close(*opened); };
  const std::unique_ptr<int, decltype(release)> closer(&descriptor, release);
  return read_descriptor(path, descriptor, enough);
}

std::string read_standard_input() {
  return read_descriptor("<stdin>", STDIN_FILENO, std::string::npos);
}

Source read_source(const std::string& path) { return {path, decode(read_bytes(path))}; }

void write_file(const std::string& path, std::string_view text) {
  std::ofstream file(path, std::ios::binary);
  file << text;
  file.close();
  if (!file) {
    throw std::runtime_error("kiteopt: cannot write '" + printable(path) +
                             "': " + std::generic_category().message(errno));
  }
}

std::string printable(std::string_view text) {
  std::string shown = valid_utf8(text);
  for (char& c : shown) {
    if (static_cast<unsigned char>(c) < ' ' || c == '\x7f') c = c == '\t' ? ' ' : '?';
  }
  return shown;
}

std::size_t characters(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, is_continuation));
}

std::string quote(std::string_view text) {
  const std::size_t shown = aligned(text, 60);
  return '\'' + printable(text.substr(0, shown)) + (shown < text.size() ? "...'" : "'");
}

std::string lower_case(std::string_view text) {
  std::string lowered(text);
  for (char& c : lowered) c = is_capital(c) ? static_cast<char>(c - 'A' + 'a') : c;
  return lowered;
}

std::string suggestion(std::string_view word, const std::vector<std::string>& candidates) {
  constexpr std::size_t longest = 40;
  if (word.size() > longest) return "";
  // Any other single letter is one edit away, which tells nothing.
  std::size_t bound = 1 + (word.size() > 1 ? 1 : 0) + (word.size() > 5 ? 1 : 0);
  std::string best;
  for (const std::string& candidate : candidates) {
    if (candidate.size() >= word.size() + bound) continue;
    const std::size_t distance = edit_distance(lower_case(word), lower_case(candidate));
    if (distance < bound) {
      bound = distance;
      best = "; did you mean " + quote(candidate) + '?';
    }
  }
  return best;
}

}  // namespace kiteopt::detail::io
