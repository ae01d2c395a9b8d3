#include "coordinator/checkpoint/file.hpp"

#include <endian.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "kiteopt/interval/limit_check.hpp"

#include "core/replacement.hpp"

namespace kiteopt::detail::coordinator {
namespace {

// "KITEOPT\n"
constexpr std::uint64_t magic = 0x0a54'504f'4554'494b;
constexpr std::uint64_t latest_format = 2;
constexpr std::uint64_t word_bytes = 8;
// The file's header, a block's header, and the end are all this long.
constexpr std::uint64_t header_words = 3;
constexpr std::uint64_t longest_block = 1U << 24U;

void require(bool worked) {
  if (!worked) throw std::system_error(errno, std::generic_category());
}

// Calls read or write until all bytes have passed.
template <class Transfer>
void transfer_all(std::size_t bytes, Transfer transfer) {
  for (std::size_t done = 0; done < bytes;) {
    const ssize_t more = transfer(done, bytes - done);
    if (more == 0) errno = EIO;
    require(more > 0 || errno == EINTR);
    if (more > 0) done += static_cast<std::size_t>(more);
  }
}

// The new name is on the disk only once its folder is. Not every file system offers this.
void sync_folder_of(const std::string& path) {
  const std::string folder = path.substr(0, path.rfind('/') + 1) + '.';
  const int descriptor = ::open(folder.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return;
  fsync(descriptor);
  close(descriptor);
}

[[noreturn]] void refuse_busy_draft() {
  throw std::system_error(EBUSY, std::generic_category(), "another run is writing it");
}

// The lock keeps two runs from writing a draft at once. It counts only while the file has the name.
void lock_draft(int descriptor, const std::string& path) {
  const bool taken = flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  struct stat opened{};
  struct stat named{};
  if (taken || fstat(descriptor, &opened) != 0 || stat(path.c_str(), &named) != 0 ||
      opened.st_ino != named.st_ino) {
    refuse_busy_draft();
  }
}

}  // namespace

void refuse_checkpoint(const std::string& path, const std::string& fault) {
  throw std::invalid_argument("kiteopt: the checkpoint \"" + path + "\" " + fault +
                              ". It is left as it is: name another file, or remove it");
}

BlockFile& BlockFile::operator=(BlockFile&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(format_, other.format_);
  std::swap(fingerprint_, other.fingerprint_);
  std::swap(blocks_, other.blocks_);
  return *this;
}

BlockFile::~BlockFile() {
  if (exists()) close(descriptor_);
}

BlockFile BlockFile::open(const std::string& path) {
  BlockFile file;
  // Opening a pipe would wait for a writer.
  file.descriptor_ = ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  require(file.exists() || errno == ENOENT);
  if (file.exists()) file.check(path);
  return file;
}

void BlockFile::check(const std::string& path) {
  struct stat status{};
  require(fstat(descriptor_, &status) == 0);
  const auto bytes = static_cast<std::uint64_t>(status.st_size);
  if (!S_ISREG(status.st_mode) || bytes < word_bytes || le64toh(read_stored(0, 1)[0]) != magic)
    refuse_checkpoint(path, "is some other kind of file");

  boost::crc_32_type checksum;
  std::uint64_t position = 0;
  const auto next = [&](std::uint64_t length) {
    if (length > longest_block || length > bytes / word_bytes - position)
      refuse_checkpoint(path, "is damaged: it ends too early");
    // A short file is read under any limits, so that many short runs get somewhere.
    if (position >= 32 * WordBuffer::chunk) check_limits();
    WordBuffer words = read_stored(std::exchange(position, position + length), length);
    checksum.process_bytes(words.data(), length * word_bytes);
    for (std::uint64_t& word : words) word = le64toh(word);
    return words;
  };
  const WordBuffer header = next(header_words);
  format_ = header[1];
  if (format_ < 1 || format_ > latest_format) {
    refuse_checkpoint(path, "has format " + std::to_string(header[1]) +
                                ", and this release reads formats 1 to " +
                                std::to_string(latest_format));
  }
  fingerprint_ = header[2];
  for (;;) {
    const std::uint64_t so_far = checksum.checksum();
    const WordBuffer block = next(header_words);
    if (block[0] == 0 && block[1] == so_far && block[2] == 0 && position * word_bytes == bytes)
      return;
    if (block[0] == 0 || block[0] > static_cast<std::uint64_t>(BlockKind::tuples))
      refuse_checkpoint(path, "is damaged: it does not match its checksum");
    blocks_.push_back({static_cast<BlockKind>(block[0]), block[1], position, block[2]});
    next(block[2]);
  }
}

WordBuffer BlockFile::read_stored(std::uint64_t position, std::uint64_t length) const {
  WordBuffer words;
  words.resize(length);
  transfer_all(length * word_bytes, [&](std::size_t done, std::size_t left) {
    return pread(descriptor_, reinterpret_cast<char*>(words.data()) + done, left,
                 static_cast<off_t>(position * word_bytes + done));
  });
  return words;
}

WordBuffer BlockFile::read(const Block& block) const {
  WordBuffer words = read_stored(block.position, block.length);
  for (std::uint64_t& word : words) word = le64toh(word);
  return words;
}

// It is not used again: it may be more readable than the checkpoint, and someone may have it open.
void Draft::remove_abandoned() const {
  constexpr int flags = O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK;
  BlockFile old;
  // NFS locks only a file that is open for writing, which a read-only draft cannot be.
  old.descriptor_ = open(own_path_.c_str(), O_RDWR | flags);
  if (!old.exists() && errno == EACCES) old.descriptor_ = open(own_path_.c_str(), O_RDONLY | flags);
  require(old.exists() || errno == ENOENT);
  if (!old.exists()) return;
  lock_draft(old.descriptor_, own_path_);
  require(unlink(own_path_.c_str()) == 0);
}

// The name is always the same, so that killed runs leave one draft at most.
Draft::Draft(const std::string& path, std::uint64_t fingerprint) : path_(follow_links(path)) {
  remove_abandoned();
  const mode_t mode = access(path_.c_str(), F_OK) == 0 ? 0600 : 0666;
  file_.descriptor_ = open(own_path_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
  if (!file_.exists() && errno == EEXIST) refuse_busy_draft();
  require(file_.exists());
  lock_draft(file_.descriptor_, own_path_);
  // So that whoever shares the checkpoint can clear the draft away, if this run is killed.
  copy_access(path_, file_.descriptor_);
  file_.fingerprint_ = fingerprint;
  buffer_.put(magic, latest_format, fingerprint);
}

Draft::~Draft() {
  if (file_.exists()) unlink(own_path_.c_str());
}

void Draft::add(BlockKind kind, std::uint64_t key, const WordBuffer& words) {
  if (words.empty()) return;
  if (words.size() > longest_block) throw std::system_error(EFBIG, std::generic_category());
  buffer_.put(static_cast<std::uint64_t>(kind), key, std::uint64_t{words.size()});
  file_.blocks_.push_back({kind, key, written_ + buffer_.size(), words.size()});
  buffer_.insert(buffer_.end(), words.begin(), words.end());
  if (buffer_.size() >= WordBuffer::chunk) flush();
}

void Draft::flush() {
  for (std::uint64_t& word : buffer_) word = htole64(word);
  checksum_.process_bytes(buffer_.data(), buffer_.size() * word_bytes);
  transfer_all(buffer_.size() * word_bytes, [&](std::size_t done, std::size_t left) {
    return write(file_.descriptor_, reinterpret_cast<const char*>(buffer_.data()) + done, left);
  });
  written_ += buffer_.size();
  buffer_.clear();
}

BlockFile Draft::commit() {
  flush();
  buffer_.assign({0, checksum_.checksum(), 0});
  flush();
  // Again, for a chmod during a long save.
  copy_access(path_, file_.descriptor_);
  require(fsync(file_.descriptor_) == 0);
  require(rename(own_path_.c_str(), path_.c_str()) == 0);
  BlockFile file = std::move(file_);
  sync_folder_of(path_);
  return file;
}

}  // namespace kiteopt::detail::coordinator
