# What every solver shares, compiled once. docs/architecture.md has the order of the folders.

find_package(Threads REQUIRED)

kiteopt_library(kiteopt_core
  FOLDERS core algebra model relax points certificate coordinator claims stochastic
  LIBRARIES kiteopt_headers Threads::Threads)

# Eigen is needed to build this library, and not to use it.
find_package(Eigen3 3.4 REQUIRED CONFIG)
target_link_libraries(kiteopt_core PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)

# Without Clp, Preconditioner::optimal is refused. The library is loaded when it is first needed, so
# that no solver has to link it.
option(KITEOPT_CLP "Use Clp for the optimal preconditioner, if it is installed" ON)
find_path(KITEOPT_CLP_INCLUDE Clp_C_Interface.h PATH_SUFFIXES coin coin-or clp/coin)
find_library(KITEOPT_CLP_LIBRARY Clp)
if(KITEOPT_CLP AND KITEOPT_CLP_INCLUDE AND KITEOPT_CLP_LIBRARY)
  set_source_files_properties(core/solver/optimal_weights.cpp PROPERTIES
    COMPILE_DEFINITIONS KITEOPT_CLP_LIBRARY="${KITEOPT_CLP_LIBRARY}"
    COMPILE_OPTIONS "-isystem;${KITEOPT_CLP_INCLUDE}")
  target_link_libraries(kiteopt_core PRIVATE ${CMAKE_DL_LIBS})
else()
  message(STATUS "kiteopt: built without Clp, and so without the optimal preconditioner")
endif()

# The same goes for Open MPI, which a solver loads only when mpirun has started it.
option(KITEOPT_MPI "Spread a search over the ranks of Open MPI, if it is installed" ON)
find_path(KITEOPT_MPI_INCLUDE mpi.h HINTS ENV MPI_HOME
  PATHS /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/openmpi /usr/lib64/openmpi
  PATH_SUFFIXES openmpi include openmpi-${CMAKE_SYSTEM_PROCESSOR})
find_library(KITEOPT_MPI_LIBRARY mpi HINTS ${KITEOPT_MPI_INCLUDE}/../lib PATH_SUFFIXES openmpi/lib)
if(KITEOPT_MPI AND KITEOPT_MPI_INCLUDE AND KITEOPT_MPI_LIBRARY)
  file(STRINGS ${KITEOPT_MPI_INCLUDE}/mpi.h is_open_mpi REGEX "^#define OPEN_MPI ")
endif()
if(is_open_mpi)
  set_source_files_properties(coordinator/parallel/mpi.cpp PROPERTIES
    COMPILE_DEFINITIONS KITEOPT_MPI_LIBRARY="${KITEOPT_MPI_LIBRARY}"
    COMPILE_OPTIONS "-isystem;${KITEOPT_MPI_INCLUDE}")
  set_target_properties(kiteopt_core PROPERTIES KITEOPT_HAS_MPI ON)
  target_link_libraries(kiteopt_core PRIVATE ${CMAKE_DL_LIBS})
else()
  message(STATUS "kiteopt: built without Open MPI")
endif()

kiteopt_library(kiteopt_text FOLDERS io/text LIBRARIES kiteopt_core)

find_package(CLI11 2.0 REQUIRED CONFIG)
kiteopt_library(kiteopt_driver
  FOLDERS io/parameters io/data io/page io/report io/print io/cli io/fit LIBRARIES kiteopt_text)
target_link_libraries(kiteopt_driver PRIVATE CLI11::CLI11)
set_source_files_properties(io/cli/flags.cpp PROPERTIES
  COMPILE_DEFINITIONS KITEOPT_VERSION="${PROJECT_VERSION}")

target_link_libraries(kiteopt INTERFACE kiteopt_core kiteopt_driver)
