#include "compile/process.hpp"

#include <fcntl.h>
#include <spawn.h>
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
  static constexpr std::array signals{SIGINT, SIGTERM, SIGHUP};
  static inline std::mutex mutex_;
  static inline int alive_ = 0;
  static inline std::array<struct sigaction, signals.size()> old_{};
  pid_t target_;
};

std::string last_error() { return std::generic_category().message(errno); }

}  // namespace

int run_process(const std::vector<std::string>& command, std::string* output) {
  std::vector<std::string> words = command;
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
  pid_t started = 0;
  const int error = posix_spawnp(&started, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (error != 0) {
    close(ends[0]);
    throw std::system_error(error, std::generic_category());
  }

  const PassSignals passing(started);
  std::array<char, 4096> block{};
  for (ssize_t count = 0; (count = read(ends[0], block.data(), block.size())) > 0;) {
    if (output != nullptr) output->append(block.data(), static_cast<std::size_t>(count));
  }
  close(ends[0]);
  int status = 0;
  if (waitpid(started, &status, 0) < 0) throw std::system_error(errno, std::generic_category());
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

std::vector<std::string> split_words(std::string_view command) {
  std::vector<std::string> words;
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
