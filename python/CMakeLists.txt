# The module dtm._core. pyproject.toml has pip build it.

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.13 CONFIG REQUIRED)

# Apart from the module, since nothing in it depends on the Python at hand.
add_library(dtm_all_programs STATIC source/programs.cc)
target_link_libraries(dtm_all_programs
  PUBLIC dtm_ahmed dtm_airfoil dtm_diffusion dtm_flow dtm_polar dtm_solid)
target_include_directories(dtm_all_programs PUBLIC ${PROJECT_SOURCE_DIR}/source)
dtm_product_target(dtm_all_programs)

Python_add_library(dtm_python MODULE WITH_SOABI)
dtm_add_unit(dtm_python module source/answer_table.cc source/calls.cc source/module.cc
  source/without_gil.cc)
target_include_directories(dtm_python PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(dtm_python PRIVATE dtm_all_programs pybind11::headers)
target_link_options(dtm_python PRIVATE
  LINKER:--version-script=${PROJECT_SOURCE_DIR}/source/exported.map)
dtm_product_target(dtm_python)
# pybind11 hides its types, and ours hold them.
target_compile_options(dtm_python PRIVATE -Wno-attributes)
set_target_properties(dtm_python PROPERTIES
  OUTPUT_NAME _core DEFINE_SYMBOL "" INSTALL_RPATH $ORIGIN)

install(TARGETS dtm_python dtm
  LIBRARY DESTINATION dtm COMPONENT python NAMELINK_SKIP EXCLUDE_FROM_ALL)
