#include "coordinator/parallel/mpi.hpp"

#include <algorithm>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <string_view>

#ifdef KITEOPT_MPI_LIBRARY
#include <dlfcn.h>
#define OMPI_SKIP_MPICXX
#include <mpi.h>

#include <chrono>
#include <thread>
#endif

namespace kiteopt::detail::coordinator {
namespace {

// No thread has been started yet.
std::size_t count_in(const char* variable) {
  const char* const value = std::getenv(variable);
  return value == nullptr ? 1 : std::max(std::strtoul(value, nullptr, 10), 1UL);
}

bool is_turned_off() {
  const char* const value = std::getenv("KITEOPT_MPI");
  return value != nullptr && std::string_view(value) == "off";
}

[[noreturn]] void refuse(const std::string& why) {
  throw std::invalid_argument("kiteopt: started by mpirun, but " + why +
                              ". Set KITEOPT_MPI=off to let each process solve alone");
}

#ifdef KITEOPT_MPI_LIBRARY

class OpenMpi final : public Mpi {
 public:
  OpenMpi() {
    int provided = MPI_THREAD_SINGLE;
    init_(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    // MPI_Finalize would wait for ranks that were granted more, and are waiting for this one.
    // Leaving without it makes mpirun end them.
    if (provided < MPI_THREAD_FUNNELED) {
      refuse(
          "the MPI library does not grant MPI_THREAD_FUNNELED, which a solver's threads need. Use "
          "an Open MPI with thread support");
    }
    int number = 0;
    comm_rank_(world_, &number);
    rank = static_cast<std::size_t>(number);
    comm_size_(world_, &number);
    size = static_cast<std::size_t>(number);
    neighbours = count_in("OMPI_COMM_WORLD_LOCAL_SIZE");
  }

  ~OpenMpi() override { finalize_(); }

  void send(std::size_t to, const WordBuffer& words) override {
    send_(words.data(), static_cast<int>(words.size()), word_, static_cast<int>(to), 0, world_);
  }

  // MPI's own waiting would keep a core busy for as long as this rank has nothing to do.
  WordBuffer receive(std::size_t from) override {
    using namespace std::chrono_literals;
    const auto source = static_cast<int>(from);
    const auto patience = std::chrono::steady_clock::now() + 5ms;
    MPI_Status status{};
    for (int arrived = 0; probe_(source, 0, world_, &arrived, &status), arrived == 0;) {
      if (std::chrono::steady_clock::now() < patience) {
        std::this_thread::yield();
      } else {
        std::this_thread::sleep_for(200us);
      }
    }
    int length = 0;
    get_count_(&status, word_, &length);
    WordBuffer words;
    words.resize(static_cast<std::size_t>(length));
    receive_(words.data(), length, word_, source, 0, world_, &status);
    return words;
  }

 private:
  // Open MPI's own plug-ins look for its symbols among the global ones.
  static void* open() {
    for (const char* name : {"libmpi.so.40", KITEOPT_MPI_LIBRARY}) {
      if (void* const library = dlopen(name, RTLD_NOW | RTLD_GLOBAL)) return library;
    }
    refuse("Open MPI's library could not be loaded");
  }

  template <class Pointer>
  Pointer find(const char* name) const {
    if (void* const address = dlsym(library_, name)) return reinterpret_cast<Pointer>(address);
    refuse(std::string("the installed MPI library has no ") + name);
  }

  void* library_ = open();
// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares a member.
#define KITEOPT_LOAD(member, name) decltype(name)* member = find<decltype(name)*>(#name)
  KITEOPT_LOAD(init_, MPI_Init_thread);
  KITEOPT_LOAD(finalize_, MPI_Finalize);
  KITEOPT_LOAD(comm_rank_, MPI_Comm_rank);
  KITEOPT_LOAD(comm_size_, MPI_Comm_size);
  KITEOPT_LOAD(send_, MPI_Send);
  KITEOPT_LOAD(probe_, MPI_Iprobe);
  KITEOPT_LOAD(get_count_, MPI_Get_count);
  KITEOPT_LOAD(receive_, MPI_Recv);
#undef KITEOPT_LOAD
  // What MPI_COMM_WORLD and MPI_UINT64_T stand for.
  MPI_Comm world_ = find<MPI_Comm>("ompi_mpi_comm_world");
  MPI_Datatype word_ = find<MPI_Datatype>("ompi_mpi_uint64_t");
};

#endif

}  // namespace

std::unique_ptr<Mpi> Mpi::join() {
  if (count_in("OMPI_COMM_WORLD_SIZE") == 1 || is_turned_off()) return nullptr;
#ifdef KITEOPT_MPI_LIBRARY
  return std::make_unique<OpenMpi>();
#else
  refuse("kiteopt was built without Open MPI");
#endif
}

}  // namespace kiteopt::detail::coordinator
