#include "core/certificate_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <system_error>
#include <utility>

#include "core/replacement.hpp"

namespace kiteopt::detail {
namespace {

enum class Occupant : std::uint8_t { none, certificate, other };

Occupant occupant_of(const std::string& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0) return Occupant::none;
  if (!S_ISREG(status.st_mode)) return Occupant::other;
  if (status.st_size == 0) return Occupant::none;
  std::string start(certificate_format.size(), ' ');
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return Occupant::other;
  const bool matches =
      read(descriptor, start.data(), start.size()) > 0 && start == certificate_format;
  close(descriptor);
  return matches ? Occupant::certificate : Occupant::other;
}

}  // namespace

CertificateFile::CertificateFile(const std::string& path) : path_(path) {
  if (occupant_of(path) == Occupant::other)
    throw Unwritable(path + " exists and holds something else");
  try {
    path_ = follow_links(path);
  } catch (const std::system_error& error) {
    fail(error.code().value());
  }
  for (int attempt = 0; descriptor_ < 0; ++attempt) {
    temporary_ = path_ + ".part" + std::to_string(attempt);
    descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor_ < 0 && errno != EEXIST) fail(errno);
  }
}

CertificateFile::~CertificateFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void CertificateFile::fail(int error) const {
  throw Unwritable(path_ + " cannot be written: " + std::generic_category().message(error));
}

void CertificateFile::write(std::string_view text) {
  bytes_ += text.size();
  if (bytes_ > most_bytes) throw Unwritable("it would take more than 2 GB");
  while (!text.empty()) {
    const ssize_t written = ::write(descriptor_, text.data(), text.size());
    if (written < 0 && errno != EINTR) fail(errno);
    if (written > 0) text.remove_prefix(static_cast<std::size_t>(written));
  }
}

void CertificateFile::commit() {
  copy_access(path_, descriptor_);
  if (close(std::exchange(descriptor_, -1)) != 0) fail(errno);
  if (std::rename(temporary_.c_str(), path_.c_str()) != 0) fail(errno);
  temporary_.clear();
}

Result::Certificate no_certificate(const std::string& path, const std::string& why) {
  if (occupant_of(path) == Occupant::certificate) unlink(follow_links(path).c_str());
  return {.file = {}, .error = why};
}

}  // namespace kiteopt::detail
