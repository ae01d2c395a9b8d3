// Stands in for an Open MPI that was built without threads. Any call after the first is a fault.
#include <cstdlib>

extern "C" {

int ompi_mpi_comm_world = 0;
int ompi_mpi_uint64_t = 0;

int MPI_Init_thread(int* /*argc*/, char*** /*argv*/, int /*required*/, int* provided) {
  constexpr int thread_single = 0;
  *provided = thread_single;
  return 0;
}

void MPI_Finalize() { std::abort(); }
void MPI_Comm_rank() { std::abort(); }
void MPI_Comm_size() { std::abort(); }
void MPI_Send() { std::abort(); }
void MPI_Iprobe() { std::abort(); }
void MPI_Get_count() { std::abort(); }
void MPI_Recv() { std::abort(); }
}
