# Finds what the library stands on.

if(NOT CMAKE_BUILD_TYPE MATCHES "^(Release|Debug)$")
  message(FATAL_ERROR
    "deal.II comes as Release or Debug, and CMAKE_BUILD_TYPE is "
    "\"${CMAKE_BUILD_TYPE}\". Choose one of the two.")
endif()

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR
    "deal.II 9.4 was not found. Run ./quickstart build, or set DEAL_II_DIR.")
endif()
foreach(feature MPI TRILINOS P4EST HDF5 LAPACK GMSH MUPARSER)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR
      "The deal.II in ${DEAL_II_PATH} was built without ${feature}. "
      "Use one configured with DEAL_II_WITH_${feature}=ON.")
  endif()
endforeach()

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(nlohmann_json 3 REQUIRED)
find_package(Boost REQUIRED COMPONENTS program_options)

# The first python3 on the PATH is often not the one that has matplotlib.
function(dtm_has_matplotlib result candidate)
  execute_process(COMMAND ${candidate} -c "import matplotlib"
    RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(DTM_PYTHON python3 VALIDATOR dtm_has_matplotlib
  DOC "A Python with matplotlib, for the reports")
if(NOT DTM_PYTHON)
  message(FATAL_ERROR
    "Reports need a python3 with matplotlib. Install python3-matplotlib, "
    "or set DTM_PYTHON.")
endif()

# deal.II as a target whose settings reach whoever links it, which those of
# deal_ii_setup_target() do not.
string(TOUPPER ${CMAKE_BUILD_TYPE} build_type)
add_library(dtm_deal_ii INTERFACE)
target_include_directories(dtm_deal_ii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(dtm_deal_ii INTERFACE
  ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${build_type}})
target_link_libraries(dtm_deal_ii INTERFACE
  ${DEAL_II_TARGET_${build_type}} ${DEAL_II_LIBRARIES_${build_type}})
