#include "compile/cache.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <fstream>
#include <stdexcept>
#include <vector>

#include "compile/digest.hpp"
#include "compile/process.hpp"
#include "io/text/source.hpp"

namespace kiteopt::detail {
namespace {

namespace fs = std::filesystem;

constexpr std::uintmax_t most_cache_bytes = std::uintmax_t{512} << 20U;
constexpr std::string_view entry_prefix = "kiteopt-";

fs::path cache_folder() {
  const std::string chosen = environment("KITEOPT_CACHE");
  if (!chosen.empty()) return chosen == "off" ? "" : chosen;
  if (const fs::path base = environment("XDG_CACHE_HOME"); base.is_absolute())
    return base / "kiteopt";
  const fs::path home = environment("HOME");
  return home.is_absolute() ? home / ".cache/kiteopt" : "";
}

// The folder may be one that holds the user's files too.
bool is_entry(std::string_view name) {
  return name.starts_with(entry_prefix) &&
         name.find_first_not_of("0123456789abcdef", entry_prefix.size()) ==
             entry_prefix.size() + 64;
}

void mark_used(const fs::path& path) { utimensat(AT_FDCWD, path.c_str(), nullptr, 0); }

std::string first_line(const fs::path& path) {
  std::string line;
  std::error_code ignored;
  if (fs::is_regular_file(path, ignored)) std::getline(std::ifstream(path), line);
  return line;
}

// What a killed build leaves here has an entry's name, and so is dropped in its turn.
template <class Write>
bool put_in_place(const fs::path& path, Write write) {
  std::string draft = path.string() + ".XXXXXX";
  const int descriptor = mkstemp(draft.data());
  if (descriptor < 0) return false;
  close(descriptor);
  try {
    write(draft);
    fs::rename(draft, path);
    return true;
  } catch (const std::runtime_error&) {
    unlink(draft.c_str());
    return false;
  }
}

}  // namespace

std::optional<Cache> Cache::open() {
  std::error_code error;
  const fs::path folder = fs::absolute(cache_folder(), error);
  if (error) return {};
  if (fs::create_directories(folder, error)) fs::permissions(folder, fs::perms::owner_all, error);
  struct stat status{};
  if (stat(folder.c_str(), &status) != 0 || !S_ISDIR(status.st_mode) ||
      status.st_uid != geteuid() || (status.st_mode & S_IWOTH) != 0)
    return {};
  return Cache(folder);
}

fs::path Cache::path(const std::string& name) const {
  return folder_ / (std::string(entry_prefix) + name);
}

bool Cache::fits(const std::string& name, const fs::path& file) const {
  try {
    if (first_line(path(name + ".digest")) != digest_of_file(file) + ' ' + name) return false;
  } catch (const std::system_error&) {
    return false;
  }
  mark_used(path(name));
  mark_used(path(name + ".digest"));
  return true;
}

bool Cache::holds(const std::string& name) const { return fits(name, path(name)); }

bool Cache::fetch(const std::string& name, const fs::path& copy) const {
  std::error_code error;
  if (fs::copy_file(path(name), copy, error) && fits(name, copy)) return true;
  fs::remove(copy, error);
  return false;
}

void Cache::store(const std::string& name, const fs::path& file) const {
  const auto copy = [&](const std::string& draft) {
    fs::copy_file(file, draft, fs::copy_options::overwrite_existing);
    fs::permissions(draft, fs::perms::owner_read | fs::perms::owner_write);
  };
  const auto seal = [&](const std::string& draft) {
    io::write_file(draft, digest_of_file(file) + ' ' + name + '\n');
  };
  if (put_in_place(path(name), copy)) put_in_place(path(name + ".digest"), seal);
  trim();
}

int Cache::count(const std::string& name) const {
  const std::string tally = first_line(path(name)).substr(0, 99) + '|';
  put_in_place(path(name), [&](const std::string& draft) { io::write_file(draft, tally); });
  return static_cast<int>(tally.size());
}

bool Cache::has_room() const {
  std::error_code error;
  const std::uintmax_t available = fs::space(folder_, error).available;
  return !error && available >= most_cache_bytes && access(folder_.c_str(), W_OK) == 0;
}

void Cache::trim() const {
  struct Entry {
    fs::file_time_type used;
    std::uintmax_t bytes;
    fs::path path;
  };
  constexpr std::uintmax_t block_bytes = 4096;
  std::vector<Entry> entries;
  std::error_code error;
  for (fs::directory_iterator at(folder_, error); !error && at != end(at); at.increment(error)) {
    if (!is_entry(at->path().filename().native())) continue;
    std::error_code gone;
    const std::uintmax_t bytes = at->file_size(gone);
    if (!gone) entries.push_back({at->last_write_time(gone), bytes + block_bytes, at->path()});
  }
  std::ranges::sort(entries, std::greater(), &Entry::used);
  std::uintmax_t total = 0;
  for (const Entry& entry : entries) {
    total += entry.bytes;
    if (total > most_cache_bytes) fs::remove(entry.path, error);
  }
}

}  // namespace kiteopt::detail
