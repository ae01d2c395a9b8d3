if(CMAKE_CROSSCOMPILING)
  return()
endif()

# .ci/tsan builds this target alone.
kiteopt_test(longrun_library SOURCES cases.cpp threads_test.cpp checkpoint_test.cpp
             interrupt_test.cpp             LIBRARIES kiteopt_core)
target_include_directories(longrun_library PRIVATE ${PROJECT_SOURCE_DIR}/src)

kiteopt_add_solver(longrun_grid ${PROJECT_SOURCE_DIR}/bench/scaling/grid.bch --method bisection)

find_package(Python3 REQUIRED)
find_program(KITEOPT_MPIRUN mpirun)
get_target_property(has_mpi kiteopt_core KITEOPT_HAS_MPI)
set(scripts command data replace)
if(has_mpi AND KITEOPT_MPIRUN)
  list(APPEND scripts ranks)
endif()
set(environment KITEOPT=$<TARGET_FILE:kiteopt_tool> GRID_SOLVER=$<TARGET_FILE:longrun_grid>
                DECAY_SOLVER=$<TARGET_FILE:decay>
                PYTHONPATH=${PROJECT_SOURCE_DIR}/bench/scaling)

# A solver that finds this library first takes it for Open MPI's.
add_library(longrun_threadless_mpi SHARED threadless_mpi.cpp)
set_target_properties(longrun_threadless_mpi PROPERTIES
  OUTPUT_NAME mpi SUFFIX .so.40 LIBRARY_OUTPUT_DIRECTORY threadless)
list(APPEND environment THREADLESS_MPI=$<TARGET_FILE_DIR:longrun_threadless_mpi>)

foreach(script IN LISTS scripts)
  add_test(NAME longrun_${script}
           COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/${script}_test.py)
  set_tests_properties(longrun_${script} PROPERTIES ENVIRONMENT "${environment}")
endforeach()
