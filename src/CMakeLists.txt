# What every solver shares, compiled once: the coordinator, and the generic version.

find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp checkpoint/*.cpp parallel/*.cpp run/*.cpp structure/*.cpp
                                     stochastic/*.cpp)
add_library(kiteopt_core STATIC ${sources})
target_link_libraries(kiteopt_core PUBLIC kiteopt_headers Threads::Threads)
target_include_directories(kiteopt_core PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
set_target_properties(kiteopt_core PROPERTIES POSITION_INDEPENDENT_CODE ON)
kiteopt_warnings(kiteopt_core)

# Eigen is needed to build this library, and not to use it.
find_package(Eigen3 3.4 REQUIRED CONFIG)
target_link_libraries(kiteopt_core PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)

# Without Clp, Preconditioner::optimal is refused. The library is loaded when it is first needed, so
# that no solver has to link it.
option(KITEOPT_CLP "Use Clp for the optimal preconditioner, if it is installed" ON)
find_path(KITEOPT_CLP_INCLUDE Clp_C_Interface.h PATH_SUFFIXES coin coin-or clp/coin)
find_library(KITEOPT_CLP_LIBRARY Clp)
if(KITEOPT_CLP AND KITEOPT_CLP_INCLUDE AND KITEOPT_CLP_LIBRARY)
  set_source_files_properties(optimal_weights.cpp PROPERTIES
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
  set_source_files_properties(parallel/mpi.cpp PROPERTIES
    COMPILE_DEFINITIONS KITEOPT_MPI_LIBRARY="${KITEOPT_MPI_LIBRARY}"
    COMPILE_OPTIONS "-isystem;${KITEOPT_MPI_INCLUDE}")
  set_target_properties(kiteopt_core PROPERTIES KITEOPT_HAS_MPI ON)
  target_link_libraries(kiteopt_core PRIVATE ${CMAKE_DL_LIBS})
else()
  message(STATUS "kiteopt: built without Open MPI")
endif()

target_link_libraries(kiteopt INTERFACE kiteopt_core)
