#include "core/replacement.hpp"

#include <linux/limits.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>
#include <vector>

namespace kiteopt::detail {
namespace {

constexpr const char* access_list = "system.posix_acl_access";

// Empty if the mode says all.
std::vector<char> access_list_of(const std::string& path) {
  std::vector<char> list(XATTR_SIZE_MAX);
  const ssize_t size = getxattr(path.c_str(), access_list, list.data(), list.size());
  list.resize(size > 0 ? static_cast<std::size_t>(size) : 0);
  return list;
}

}  // namespace

std::string follow_links(const std::string& path) {
  for (std::filesystem::path name = path;;) {
    // The kernel finds loops, and refuses a link that another user has planted in a shared folder.
    struct stat status{};
    if (stat(name.c_str(), &status) != 0 && errno != ENOENT)
      throw std::system_error(errno, std::generic_category());
    std::error_code no_link;
    const std::filesystem::path next = std::filesystem::read_symlink(name, no_link);
    if (no_link) return name;
    // Not normalized: ".." after a linked folder is the parent of where that folder really is.
    name = name.parent_path() / next;
  }
}

// Some file systems have no owners or modes, so a step that fails leaves the file as private as it
// was, and is no error.
void copy_access(const std::string& model, int descriptor) {
  struct stat old{};
  struct stat own{};
  if (stat(model.c_str(), &old) != 0 || fstat(descriptor, &own) != 0) return;
  fchmod(descriptor, old.st_mode & S_IRWXU);
  const bool same_group =
      own.st_gid == old.st_gid || fchown(descriptor, static_cast<uid_t>(-1), old.st_gid) == 0;
  if (const std::vector<char> list = access_list_of(model); !list.empty()) {
    // This sets the mode too, whose group bits would mean something else without the list.
    if (same_group) fsetxattr(descriptor, access_list, list.data(), list.size(), 0);
  } else {
    // The folder may have handed down a list.
    fremovexattr(descriptor, access_list);
    // With another group, users move between the two classes, so both get what both had.
    const mode_t common = old.st_mode >> 3U & old.st_mode & S_IRWXO;
    const mode_t rest = same_group ? old.st_mode & (S_IRWXG | S_IRWXO) : common << 3U | common;
    fchmod(descriptor, (old.st_mode & S_IRWXU) | rest);
  }
  // Last, as only the owner may do the above. Only root can give a file away.
  [[maybe_unused]] const int refused = fchown(descriptor, old.st_uid, static_cast<gid_t>(-1));
}

}  // namespace kiteopt::detail
