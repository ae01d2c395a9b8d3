// The checkpoint as a file: a header, blocks of words, and a checksum. docs/protocols.md has the
// format, which every later release has to read.
#pragma once

#include <boost/crc.hpp>

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "core/word_buffer.hpp"

namespace kiteopt::detail::coordinator {

enum class BlockKind : std::uint8_t { end = 0, search = 1, boxes = 2, cells = 3, tuples = 4 };

struct Block {
  BlockKind kind;
  // Whose it is.
  std::uint64_t key;
  // In words.
  std::uint64_t position, length;
};

using BlockSink = std::function<void(BlockKind, const WordBuffer&)>;

// An open file, which stays what it is when another takes its name. Errors are std::system_error.
class BlockFile {
 public:
  BlockFile() = default;
  BlockFile(BlockFile&& other) noexcept { *this = std::move(other); }
  BlockFile& operator=(BlockFile&& other) noexcept;
  ~BlockFile();

  // Checks all of the file. It has no blocks if there is none. Throws std::invalid_argument if it
  // is no checkpoint, or is damaged.
  static BlockFile open(const std::string& path);

  [[nodiscard]] bool exists() const { return descriptor_ >= 0; }
  [[nodiscard]] std::uint64_t format() const { return format_; }
  [[nodiscard]] std::uint64_t fingerprint() const { return fingerprint_; }
  [[nodiscard]] const std::vector<Block>& blocks() const { return blocks_; }
  [[nodiscard]] WordBuffer read(const Block& block) const;

 private:
  friend class Draft;

  void check(const std::string& path);
  [[nodiscard]] WordBuffer read_stored(std::uint64_t position, std::uint64_t length) const;

  int descriptor_ = -1;
  std::uint64_t format_ = 0;
  std::uint64_t fingerprint_ = 0;
  std::vector<Block> blocks_;
};

// A new file beside the checkpoint, or beside the file that it links to. It takes that file's place
// and permissions in one step once it is whole and on the disk, and is removed otherwise.
class Draft {
 public:
  Draft(const std::string& path, std::uint64_t fingerprint);
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft();

  void add(BlockKind kind, std::uint64_t key, const WordBuffer& words);
  BlockFile commit();

 private:
  void remove_abandoned() const;
  void flush();

  std::string path_;
  std::string own_path_ = path_ + ".kiteopt-new";
  BlockFile file_;
  WordBuffer buffer_;
  std::uint64_t written_ = 0;
  boost::crc_32_type checksum_;
};

[[noreturn]] void refuse_checkpoint(const std::string& path, const std::string& fault);

}  // namespace kiteopt::detail::coordinator
