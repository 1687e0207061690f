# Stops, and names all that is missing, unless deal.II has what the library needs.

include(${CMAKE_CURRENT_LIST_DIR}/fingerprint.cmake)
dtm_deal_ii_folders(deal_ii_folders)
dtm_deal_ii_config(config_file)
file(STRINGS ${config_file} deal_ii_defines REGEX "^#define DEAL_II_[A-Z0-9_]+$")
list(TRANSFORM deal_ii_defines REPLACE "^#define DEAL_II_" "")

set(missing "")
macro(dtm_lacks)
  string(APPEND missing "\n* " ${ARGN})
endmacro()

# Whether deal.II's or the system's folders have this header.
function(dtm_find_header result header)
  find_file(found ${header} HINTS ${deal_ii_folders} NO_CACHE)
  set(${result} ${found} PARENT_SCOPE)
endfunction()

foreach(feature MPI TRILINOS P4EST HDF5 LAPACK MUPARSER ZLIB)
  if(NOT WITH_${feature} IN_LIST deal_ii_defines)
    dtm_lacks("${feature}. Configure deal.II with DEAL_II_WITH_${feature}=ON.")
  endif()
endforeach()

if(FEATURE_MUPARSER_BUNDLED_CONFIGURED IN_LIST deal_ii_defines)
  dtm_lacks("An outside muParser. deal.II does not install the headers of its "
    "bundled one, and a second copy would clash with it. Install libmuparser-dev, "
    "and configure deal.II with DEAL_II_FORCE_BUNDLED_MUPARSER=OFF.")
endif()

dtm_find_header(path muParserBase.h)
if(path)
  file(STRINGS ${path} bytecode REGEX GetByteCode)
  if(NOT bytecode)
    dtm_lacks("A muParser that shows its bytecode. Install version 2.3.4 or later.")
  endif()
endif()

if(NOT GMSH_WITH_API IN_LIST deal_ii_defines)
  dtm_lacks("Gmsh with its API. Install libgmsh-dev, and configure deal.II with "
    "DEAL_II_WITH_GMSH=ON.")
endif()

if(WITH_TRILINOS IN_LIST deal_ii_defines)
  set(packages Epetra AztecOO ML)
  set(headers Epetra_CrsMatrix AztecOO ml_MultiLevelPreconditioner)
  foreach(package header IN ZIP_LISTS packages headers)
    dtm_find_header(path ${header}.h)
    if(NOT path)
      dtm_lacks("Trilinos' package ${package}. Enable it, in a Trilinos before 17.")
    endif()
  endforeach()
  dtm_find_header(path ROL_TypeB_LinMoreAlgorithm.hpp)
  if(NOT path OR NOT TRILINOS_WITH_ROL IN_LIST deal_ii_defines)
    dtm_lacks("Trilinos' package ROL, of version 13.2 or later. Build Trilinos "
      "with Trilinos_ENABLE_ROL=ON, and deal.II with that.")
  endif()
endif()

# deal.II need not know of MUMPS, but it must be built for the same MPI.
find_path(DTM_MUMPS_INCLUDE_DIR dmumps_c.h
  HINTS ${MUMPS_DIR} $ENV{MUMPS_DIR} ${deal_ii_folders} PATH_SUFFIXES include MUMPS)
find_library(DTM_MUMPS_LIBRARY dmumps
  HINTS ${MUMPS_DIR} $ENV{MUMPS_DIR} ${DTM_MUMPS_INCLUDE_DIR}/.. PATH_SUFFIXES lib lib64)
if(NOT EXISTS "${DTM_MUMPS_INCLUDE_DIR}/dmumps_c.h" OR NOT EXISTS "${DTM_MUMPS_LIBRARY}")
  dtm_lacks("MUMPS, as a shared library with MPI. Install libmumps-dev, or set MUMPS_DIR.")
endif()

if(missing)
  message(FATAL_ERROR
    "deal.II ${DEAL_II_PACKAGE_VERSION} in ${DEAL_II_PATH} lacks:${missing}")
endif()
