# The `kiteopt` command.

find_package(nlohmann_json 3 REQUIRED CONFIG)

file(GLOB sources CONFIGURE_DEPENDS bench/*.cpp commands/*.cpp)
add_executable(kiteopt_tool ${sources})
target_link_libraries(kiteopt_tool PRIVATE kiteopt_emit kiteopt_driver ${CMAKE_DL_LIBS}
  nlohmann_json::nlohmann_json)
target_include_directories(kiteopt_tool PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
set_target_properties(kiteopt_tool PROPERTIES
  OUTPUT_NAME kiteopt RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
kiteopt_warnings(kiteopt_tool)

# Loading the shared C++ library takes a quarter of a small run. Some systems have no static one.
include(CheckLinkerFlag)
check_linker_flag(CXX -static-libstdc++ KITEOPT_HAS_STATIC_LIBSTDCXX)
if(KITEOPT_HAS_STATIC_LIBSTDCXX)
  target_link_options(kiteopt_tool PRIVATE -static-libstdc++)
endif()

add_executable(kiteopt::tool ALIAS kiteopt_tool)

if(NOT PROJECT_IS_TOP_LEVEL)
  set_target_properties(kiteopt_tool PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
