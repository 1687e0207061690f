# Settings that all of the project's own targets share.

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_DEBUG "-Og -g1")
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_LINK_DEPENDS_NO_SHARED ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_INSTALL_RPATH $ORIGIN/../lib)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

find_program(DTM_CCACHE ccache)
if(DTM_CCACHE)
  # With these settings ccache accepts a precompiled header, and reads it once.
  # No generated source names a folder, so one checkout's objects serve another.
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env
    CCACHE_SLOPPINESS=pch_defines,time_macros,locale
    CCACHE_DEPEND=1 CCACHE_INODECACHE=1 CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${DTM_CCACHE})
endif()

# A compiler takes up to 2.5 GB on deal.II's headers.
cmake_host_system_information(RESULT megabytes QUERY AVAILABLE_PHYSICAL_MEMORY)
cmake_host_system_information(RESULT n_cores QUERY NUMBER_OF_LOGICAL_CORES)
math(EXPR n_compilers "${megabytes} / 2500")
if(n_compilers GREATER n_cores)
  set(n_compilers ${n_cores})
elseif(n_compilers LESS 1)
  set(n_compilers 1)
endif()
set_property(GLOBAL APPEND PROPERTY JOB_POOLS dtm_compilers=${n_compilers})
set(CMAKE_JOB_POOL_COMPILE dtm_compilers)

# deal.II brings two hundred libraries. Load only those that are used, and link
# with mold where there is one.
add_link_options(LINKER:--as-needed)
find_program(DTM_MOLD mold)
if(DTM_MOLD)
  add_link_options(-fuse-ld=mold)
endif()

add_compile_options(-Wall -Wextra -Wno-psabi)
if(DTM_SANITIZE)
  # Checks by call keep the inlined vector code small enough to compile.
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all
    --param=asan-instrumentation-with-call-threshold=200)
  add_link_options(-fsanitize=address,undefined)
endif()

# One precompiled header serves the library, the programs and the tests, so all
# of them compile with the same flags.
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/precompiled.cc CONTENT "")
add_library(dtm_precompiled OBJECT ${PROJECT_BINARY_DIR}/precompiled.cc)
target_link_libraries(dtm_precompiled PRIVATE dtm::settings)
target_include_directories(dtm_precompiled PRIVATE ${PROJECT_SOURCE_DIR}/cmake)
target_precompile_headers(dtm_precompiled PRIVATE <precompiled.h>)

function(dtm_use_precompiled_header target)
  target_precompile_headers(${target} REUSE_FROM dtm_precompiled)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/cmake)
  # CMake would compile a program with -fPIE, which the header was not.
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE OFF)
  target_compile_options(${target} PRIVATE -fPIC)
endfunction()

function(dtm_product_target target)
  dtm_use_precompiled_header(${target})
  set_target_properties(${target} PROPERTIES
    COMPILE_WARNING_AS_ERROR ${DTM_WARNINGS_AS_ERRORS})
endfunction()

# dtm_add_unit(<target> <name> <sources>...) compiles sources of the current folder
# as one unit, for deal.II's headers cost seconds in each, even precompiled.
# CMAKE_UNITY_BUILD may ask for something else.
function(dtm_add_unit target name)
  if(DEFINED CMAKE_UNITY_BUILD)
    target_sources(${target} PRIVATE ${ARGN})
    return()
  endif()
  list(TRANSFORM ARGN REPLACE "(.+)" "#include \"\\1\"\n" OUTPUT_VARIABLE lines)
  string(CONCAT lines ${lines})
  file(CONFIGURE OUTPUT units/${name}.cc CONTENT "${lines}")
  target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/units/${name}.cc)
endfunction()
