#include "compile/process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <mutex>
#include <stdexcept>
#include <system_error>

namespace kiteopt::detail {
namespace {

constexpr std::array signals{SIGINT, SIGTERM, SIGHUP};

sigset_t signal_set() {
  sigset_t set;
  sigemptyset(&set);
  for (const int signal : signals) sigaddset(&set, signal);
  return set;
}

std::atomic<pid_t> child = 0;

// A hang-up goes on as SIGTERM, so that callers have one way of being ended to look for.
void pass_on(int signal) {
  if (const pid_t target = child; target > 0) kill(target, signal == SIGHUP ? SIGTERM : signal);
}

// While it lives, the signals that would end this program go to the child. Where those of several
// threads overlap, the last to go puts the old handlers back.
class PassSignals {
 public:
  explicit PassSignals(pid_t target) : target_(target) {
    const std::lock_guard lock(mutex_);
    child = target;
    if (alive_++ > 0) return;
    struct sigaction action{};
    action.sa_handler = pass_on;
    action.sa_flags = SA_RESTART;
    for (std::size_t i = 0; i < signals.size(); ++i) {
      sigaction(signals[i], nullptr, &old_[i]);
      const bool is_nohup = signals[i] == SIGHUP && old_[i].sa_handler == SIG_IGN;
      if (!is_nohup) sigaction(signals[i], &action, nullptr);
    }
  }
  PassSignals(const PassSignals&) = delete;
  PassSignals& operator=(const PassSignals&) = delete;
  ~PassSignals() {
    const std::lock_guard lock(mutex_);
    if (child == target_) child = 0;
    if (--alive_ > 0) return;
    for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], &old_[i], nullptr);
  }

 private:
  static inline std::mutex mutex_;
  static inline int alive_ = 0;
  static inline std::array<struct sigaction, signals.size()> old_{};
  pid_t target_;
};

std::string last_error() { return std::generic_category().message(errno); }

}  // namespace

Words joined(std::initializer_list<Words> lists) {
  Words all;
  for (const Words& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

std::string environment(const char* name) {
  const char* const value = std::getenv(name);
  return value != nullptr ? value : "";
}

DeferSignals::DeferSignals() {
  const sigset_t set = signal_set();
  pthread_sigmask(SIG_BLOCK, &set, &old_mask_);
}

DeferSignals::~DeferSignals() { pthread_sigmask(SIG_SETMASK, &old_mask_, nullptr); }

int run_process(const Words& command, std::string* output, Errors errors) {
  Words words = command;
  std::vector<char*> argv;
  argv.reserve(words.size() + 1);
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);

  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category());
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, output != nullptr ? ends[1] : STDERR_FILENO,
                                   STDOUT_FILENO);
  if (errors == Errors::captured)
    posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  sigset_t mask;
  pthread_sigmask(SIG_SETMASK, nullptr, &mask);
  sigset_t open_mask = mask;
  for (const int signal : signals) sigdelset(&open_mask, signal);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &open_mask);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  pid_t started = 0;
  const int error = posix_spawnp(&started, argv[0], &actions, &attributes, argv.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (error != 0) {
    close(ends[0]);
    throw std::system_error(error, std::generic_category());
  }

  const PassSignals passing(started);
  pthread_sigmask(SIG_SETMASK, &open_mask, nullptr);
  std::array<char, 4096> block{};
  for (ssize_t count = 0; (count = read(ends[0], block.data(), block.size())) > 0;) {
    if (output != nullptr) output->append(block.data(), static_cast<std::size_t>(count));
  }
  close(ends[0]);
  int status = 0;
  const int fault = waitpid(started, &status, 0) < 0 ? errno : 0;
  pthread_sigmask(SIG_SETMASK, &mask, nullptr);
  if (fault != 0) throw std::system_error(fault, std::generic_category());
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

Words split_words(std::string_view command) {
  Words words;
  bool in_word = false;
  char open_quote = 0;
  for (std::size_t i = 0; i < command.size(); ++i) {
    const char c = command[i];
    const bool blank = open_quote == 0 && (c == ' ' || c == '\t' || c == '\n');
    if (!blank && !in_word) words.emplace_back();
    in_word = !blank;
    if (blank) continue;
    if (c == open_quote || (open_quote == 0 && (c == '"' || c == '\''))) {
      open_quote = c == open_quote ? '\0' : c;
    } else {
      const bool escape = c == '\\' && open_quote != '\'' && i + 1 < command.size();
      words.back() += escape ? command[++i] : c;
    }
  }
  return words;
}

std::filesystem::path own_path() {
  std::error_code missing;
  return std::filesystem::read_symlink("/proc/self/exe", missing);
}

std::string stamp_of(const std::filesystem::path& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0) return "";
  std::string stamp = std::to_string(status.st_ino) + ' ' + std::to_string(status.st_size);
  for (const timespec& time : {status.st_mtim, status.st_ctim}) {
    stamp += ' ' + std::to_string(time.tv_sec) + ' ' + std::to_string(time.tv_nsec);
  }
  return stamp;
}

TemporaryFolder::TemporaryFolder(const std::filesystem::path& parent) {
  std::string name = std::filesystem::absolute(parent / ".kiteopt-XXXXXX");
  if (mkdtemp(name.data()) == nullptr) {
    throw std::invalid_argument("kiteopt: cannot write in '" + parent.string() +
                                "': " + last_error());
  }
  path_ = name;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace kiteopt::detail
