# Runs COMMAND in an empty DIRECTORY, and compares its output with EXPECTED.

file(REMOVE_RECURSE ${DIRECTORY})
file(MAKE_DIRECTORY ${DIRECTORY})
execute_process(COMMAND ${COMMAND} WORKING_DIRECTORY ${DIRECTORY}
  OUTPUT_FILE ${DIRECTORY}/printed RESULT_VARIABLE status)
execute_process(COMMAND diff -u ${EXPECTED} ${DIRECTORY}/printed
  RESULT_VARIABLE differs)
if(NOT status EQUAL 0 OR NOT differs EQUAL 0)
  message(FATAL_ERROR "Exit status: ${status}. Output: ${DIRECTORY}/printed")
endif()
