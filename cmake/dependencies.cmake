# Finds what the library stands on.

if(NOT CMAKE_BUILD_TYPE MATCHES "^(Release|Debug)$")
  message(FATAL_ERROR
    "deal.II comes as Release or Debug, and CMAKE_BUILD_TYPE is "
    "\"${CMAKE_BUILD_TYPE}\". Choose one of the two.")
endif()

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR
    "deal.II 9.4 or later was not found. Run ./quickstart build, or set DEAL_II_DIR.")
endif()
include(${CMAKE_CURRENT_LIST_DIR}/features.cmake)

find_package(nlohmann_json 3 REQUIRED)
find_package(Boost REQUIRED CONFIG COMPONENTS program_options)

# A wheel has the library without the programs, so it neither serves nor draws.
if(NOT SKBUILD)
  find_package(PkgConfig QUIET)
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(DTM_HTTPLIB QUIET cpp-httplib)
  endif()
  if(NOT DTM_HTTPLIB_FOUND)
    message(WARNING "The task explore needs cpp-httplib. Install libcpp-httplib-dev and pkgconf.")
  endif()
else()
  set(DTM_PYTHON python3 CACHE FILEPATH "Unused")
endif()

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
  message(WARNING
    "Reports need a python3 with matplotlib. Install python3-matplotlib, "
    "or set DTM_PYTHON.")
  set(DTM_PYTHON python3)
endif()

include(${CMAKE_CURRENT_LIST_DIR}/settings.cmake)
