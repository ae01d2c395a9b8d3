// The checkpoint of one solve, which may run several searches: the whole, its parts, their cells.
//
// Each has a key, made from the problem that it solves, and its blocks are true of that problem
// whoever reads them. A search that finds no blocks under its key starts afresh. So a release or a
// method that takes the problem apart differently loses work, and never a minimizer.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>

#include "coordinator/checkpoint/file.hpp"
#include "kiteopt/interval/rounding.hpp"
#include "kiteopt/options.hpp"
#include "kiteopt/solver/stopwatch.hpp"

namespace kiteopt::detail::coordinator {

class Checkpoint {
 public:
  using Write = std::function<void(const BlockSink&)>;

  // From keys of format 1 to those of today. Blocks under any other key are dropped.
  using Renaming = std::unordered_multimap<std::uint64_t, std::uint64_t>;
  // Gets the key of a file of format 1, and gives nothing if that is another problem's.
  using Migration = std::function<std::optional<Renaming>(std::uint64_t)>;

  // Throws std::invalid_argument if the file is damaged or foreign, or none can be written.
  Checkpoint(const Options& options, std::uint64_t fingerprint,
             std::span<const std::uint64_t> also_accepted, const Migration& migration);

  // The file's own if it was resumed with one of `also_accepted`.
  [[nodiscard]] std::uint64_t key() const { return fingerprint_; }

  // The words that there are to read under this key: none unless the solve was resumed.
  [[nodiscard]] std::size_t size_of(std::uint64_t key) const;
  // Hands over those blocks in their order. The reader may throw Malformed.
  void read(std::uint64_t key, const std::function<void(BlockKind, WordReader&)>& reader) const;

  // From now on, each save asks `write` for the blocks of this key.
  void follow(std::uint64_t key, Write write) { writers_[key] = std::move(write); }
  // The same until the returned object is destroyed. After that, each save keeps the blocks of this
  // key that the file has.
  [[nodiscard]] auto follow_in_scope(std::uint64_t key, Write write) {
    follow(key, std::move(write));
    return ScopeExit([this, key] { writers_.erase(key); });
  }

  // A failure leaves the earlier file, and sets `error`.
  void save();
  void save_if_due();
  // Saves for the last time.
  void close();
  [[nodiscard]] const std::string& error() const { return error_; }

 private:
  const Options& options_;
  std::uint64_t fingerprint_;
  BlockFile file_;
  // Those of the file, in their order for each key.
  std::multimap<std::uint64_t, Block> blocks_;
  bool resumed_ = false;
  bool closed_ = false;
  std::map<std::uint64_t, Write> writers_;
  Stopwatch since_save_;
  std::string error_;
};

}  // namespace kiteopt::detail::coordinator
