# What the library and every program that links it must be compiled with. The
# build and the installed package both read this file.

find_package(Eigen3 3.4 REQUIRED NO_MODULE)

# The settings of deal_ii_setup_target() would not reach whoever links a target.
string(TOUPPER ${CMAKE_BUILD_TYPE} dtm_build_type)
if(NOT DEAL_II_BUILD_TYPE MATCHES ${CMAKE_BUILD_TYPE})
  message(FATAL_ERROR
    "The deal.II in ${DEAL_II_PATH} has no ${CMAKE_BUILD_TYPE} library. "
    "Configure with -DCMAKE_BUILD_TYPE=${DEAL_II_BUILD_TYPE}.")
endif()
add_library(dtm::settings INTERFACE IMPORTED GLOBAL)
target_include_directories(dtm::settings INTERFACE ${DEAL_II_INCLUDE_DIRS})
target_compile_features(dtm::settings INTERFACE cxx_std_17)
target_compile_definitions(dtm::settings INTERFACE
  ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${dtm_build_type}})
target_link_libraries(dtm::settings INTERFACE Eigen3::Eigen
  ${DEAL_II_TARGET_${dtm_build_type}} ${DEAL_II_LIBRARIES_${dtm_build_type}})

# Of deal.II's flags, those that its headers depend on: the instruction set,
# OpenMP and the language's version.
separate_arguments(dtm_flags NATIVE_COMMAND
  "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${dtm_build_type}}")
foreach(dtm_flag ${dtm_flags})
  if(dtm_flag MATCHES "^-std=[a-z]+\\+\\+(2[0-9])")
    target_compile_features(dtm::settings INTERFACE cxx_std_${CMAKE_MATCH_1})
  elseif(dtm_flag MATCHES "^-(m|fopenmp|pthread)")
    target_compile_options(dtm::settings INTERFACE
      $<$<COMPILE_LANGUAGE:CXX>:${dtm_flag}>)
  endif()
endforeach()
