#include "coordinator/checkpoint/checkpoint.hpp"

#include <algorithm>
#include <system_error>
#include <utility>

#include "kiteopt/interval/limit_check.hpp"

namespace kiteopt::detail::coordinator {
namespace {

std::string failure(const char* action, const std::string& path, const std::system_error& error) {
  return "kiteopt: cannot " + (action + (" the checkpoint \"" + path + "\": ")) + error.what();
}

}  // namespace

Checkpoint::Checkpoint(const Options& options, std::uint64_t fingerprint,
                       std::span<const std::uint64_t> also_accepted, const Migration& migration)
    : options_(options), fingerprint_(fingerprint) {
  const std::string& path = options.checkpoint;
  const char* action = "read";
  try {
    file_ = BlockFile::open(path);
    resumed_ = file_.exists();
    const bool old = resumed_ && file_.format() == 1;
    const std::optional<Renaming> renaming = old ? migration(file_.fingerprint()) : std::nullopt;
    if (resumed_ && !old && std::ranges::count(also_accepted, file_.fingerprint()) > 0)
      fingerprint_ = file_.fingerprint();
    if (old ? !renaming : resumed_ && file_.fingerprint() != fingerprint_)
      refuse_checkpoint(path,
                        "belongs to another objective, box or set of parameters, or to other "
                        "constraints or another tolerance of theirs");
    for (const Block& block : file_.blocks()) {
      if (!renaming) {
        blocks_.emplace(block.key, block);
        continue;
      }
      for (auto [name, end] = renaming->equal_range(block.key); name != end; ++name)
        blocks_.emplace(name->second, block);
    }
    // A mistyped folder should show now, and not at the first save.
    action = "write";
    const Draft trial(path, fingerprint_);
  } catch (const std::system_error& error) {
    throw std::invalid_argument(failure(action, path, error));
  }
  since_save_ = {};
}

std::size_t Checkpoint::size_of(std::uint64_t key) const {
  if (!resumed_) return 0;
  std::size_t words = 0;
  for (auto [entry, end] = blocks_.equal_range(key); entry != end; ++entry)
    words += entry->second.length;
  return words;
}

void Checkpoint::read(std::uint64_t key,
                      const std::function<void(BlockKind, WordReader&)>& reader) const {
  if (!resumed_) return;
  try {
    for (auto [entry, end] = blocks_.equal_range(key); entry != end; ++entry) {
      const Block& block = entry->second;
      if (block.position >= 32 * WordBuffer::chunk) check_limits();
      const WordBuffer words = file_.read(block);
      WordReader in(words);
      reader(block.kind, in);
    }
  } catch (const Malformed&) {
    refuse_checkpoint(options_.checkpoint, "is damaged: a block is malformed");
  } catch (const std::system_error& error) {
    throw std::runtime_error(failure("read", options_.checkpoint, error));
  }
}

void Checkpoint::save() {
  if (closed_) return;
  try {
    Draft draft(options_.checkpoint, fingerprint_);
    for (const auto& writer : writers_) {
      writer.second(
          [&](BlockKind kind, const WordBuffer& words) { draft.add(kind, writer.first, words); });
    }
    for (const auto& [key, block] : blocks_) {
      if (!writers_.contains(key)) draft.add(block.kind, key, file_.read(block));
    }
    file_ = draft.commit();
    blocks_.clear();
    for (const Block& block : file_.blocks()) blocks_.emplace(block.key, block);
    error_.clear();
  } catch (const std::system_error& error) {
    error_ = failure("write", options_.checkpoint, error);
  }
  since_save_ = {};
}

void Checkpoint::save_if_due() {
  if (since_save_.seconds() >= options_.checkpoint_interval) save();
}

void Checkpoint::close() {
  save();
  closed_ = true;
}

}  // namespace kiteopt::detail::coordinator
