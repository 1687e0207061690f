cmake_minimum_required(VERSION 3.25)
project(dtm VERSION 0.1.0 LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
endif()
option(DTM_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(DTM_WARNINGS_AS_ERRORS "Stop at a warning in the library or a program" OFF)

include(cmake/dependencies.cmake)
include(cmake/targets.cmake)

add_subdirectory(source)
add_subdirectory(applications)
add_subdirectory(benchmarks)
if(DTM_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
