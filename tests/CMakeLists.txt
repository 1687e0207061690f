# Each <layer>/<name>.cc is a test, which must print <name>.output exactly. With
# <name>.mpirun=<n>.output it also runs on n ranks. Tolerances live in the code,
# where NaN fails them.

# Open MPI's settings for containers, where tests run as root on few cores.
set(environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1
  OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
  OMPI_MCA_btl_vader_single_copy_mechanism=none OPENBLAS_NUM_THREADS=1
  PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  PRTE_MCA_hwloc_default_binding_policy=none OMPI_MCA_smsc=^cma,knem,xpmem
  DTM_PROGRAMS=${PROJECT_BINARY_DIR}/bin DTM_MPIEXEC=${DEAL_II_MPIEXEC}
  # Open MPI never frees some of its memory.
  ASAN_OPTIONS=detect_leaks=0)

# The work is in the library, and -O1 halves the time to compile a test. From GCC 13
# on, the precompiled header fits only with the other two flags, which -O3 implies.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-munroll-only-small-loops DTM_HAS_UNROLL_FLAG)
set(quick_flags -O1)
if(DTM_HAS_UNROLL_FLAG)
  list(APPEND quick_flags -munroll-only-small-loops -mvzeroupper)
endif()

file(GLOB test_sources CONFIGURE_DEPENDS */*.cc)
foreach(source ${test_sources})
  cmake_path(GET source STEM name)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME layer)

  set(target test_${layer}_${name})
  add_executable(${target} ${source})
  target_link_libraries(${target} PRIVATE dtm::dtm)
  set_target_properties(${target} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  if(layer STREQUAL "released")
    # A user's program has neither the insides nor our precompiled header.
    target_compile_options(${target} PRIVATE -O0)
  else()
    target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR}
      ${PROJECT_SOURCE_DIR}/applications ${PROJECT_SOURCE_DIR}/source)
    dtm_use_precompiled_header(${target})
    target_compile_options(${target} PRIVATE "$<$<CONFIG:Release>:${quick_flags}>")
  endif()

  file(GLOB outputs CONFIGURE_DEPENDS
    ${folder}/${name}.output ${folder}/${name}.mpirun=*.output)
  if(NOT outputs)
    message(SEND_ERROR "The test ${layer}/${name}.cc has no .output file.")
  endif()
  foreach(output ${outputs})
    cmake_path(GET output STEM LAST_ONLY variant)
    set(command $<TARGET_FILE:${target}>)
    set(n_ranks 1)
    if(variant MATCHES "mpirun=([0-9]+)")
      set(n_ranks ${CMAKE_MATCH_1})
      list(PREPEND command ${DEAL_II_MPIEXEC} ${DEAL_II_MPIEXEC_NUMPROC_FLAG} ${n_ranks})
    endif()
    add_test(NAME ${layer}/${variant}
      COMMAND ${CMAKE_COMMAND} "-DCOMMAND=${command}" -DEXPECTED=${output}
        -DDIRECTORY=${CMAKE_CURRENT_BINARY_DIR}/${layer}/${variant}
        -P ${PROJECT_SOURCE_DIR}/cmake/run_test.cmake)
    set_tests_properties(${layer}/${variant} PROPERTIES
      TIMEOUT 1200 PROCESSORS ${n_ranks} ENVIRONMENT "${environment}")
  endforeach()
endforeach()

# The programs, run as a user would.
file(GLOB scripts CONFIGURE_DEPENDS programs/test_*.py)
if(DTM_SANITIZE)
  # A sanitized library cannot be linked into an ordinary program.
  list(FILTER scripts EXCLUDE REGEX test_package)
endif()
foreach(script ${scripts})
  cmake_path(GET script STEM name)
  add_test(NAME programs/${name} COMMAND ${DTM_PYTHON} -B ${script})
  set_tests_properties(programs/${name} PROPERTIES TIMEOUT 3000
    ENVIRONMENT "${environment}")
endforeach()

# The Python package, as pip installs it.
if(DTM_SANITIZE)
  return()
endif()
set(venv ${CMAKE_CURRENT_BINARY_DIR}/venv)
list(APPEND environment PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/programs)
add_test(NAME python/install
  COMMAND ${DTM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/python/install.py ${venv})
set_tests_properties(python/install PROPERTIES TIMEOUT 3000
  ENVIRONMENT "${environment}" FIXTURES_SETUP python_package)
file(GLOB scripts CONFIGURE_DEPENDS python/test_*.py)
foreach(script ${scripts})
  cmake_path(GET script STEM name)
  # By a command that exists before the environment does.
  add_test(NAME python/${name} COMMAND ${CMAKE_COMMAND} -E env ${venv}/bin/python -B ${script})
  set_tests_properties(python/${name} PROPERTIES TIMEOUT 3000
    ENVIRONMENT "${environment}" FIXTURES_REQUIRED python_package)
endforeach()
