# Runs COMMAND in an empty DIRECTORY, and compares its output with EXPECTED.

# Open MPI's settings for containers, where tests run as root on few cores.
set(ENV{OMPI_ALLOW_RUN_AS_ROOT} 1)
set(ENV{OMPI_ALLOW_RUN_AS_ROOT_CONFIRM} 1)
set(ENV{OMPI_MCA_rmaps_base_oversubscribe} 1)
set(ENV{OMPI_MCA_mpi_yield_when_idle} 1)
set(ENV{OMPI_MCA_btl} self,vader)
set(ENV{OMPI_MCA_btl_vader_single_copy_mechanism} none)
set(ENV{OPENBLAS_NUM_THREADS} 1)

file(REMOVE_RECURSE ${DIRECTORY})
file(MAKE_DIRECTORY ${DIRECTORY})
execute_process(COMMAND ${COMMAND} WORKING_DIRECTORY ${DIRECTORY}
  OUTPUT_FILE ${DIRECTORY}/output RESULT_VARIABLE status)
execute_process(COMMAND diff -u ${EXPECTED} ${DIRECTORY}/output
  RESULT_VARIABLE differs)
if(NOT status EQUAL 0 OR NOT differs EQUAL 0)
  message(FATAL_ERROR "Exit status: ${status}. Output: ${DIRECTORY}/output")
endif()
