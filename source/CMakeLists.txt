file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(dtm SHARED ${sources})
add_library(dtm::dtm ALIAS dtm)
dtm_product_target(dtm)
target_link_libraries(dtm
  PUBLIC dtm::settings
  PRIVATE nlohmann_json::nlohmann_json ${DTM_MUMPS_LIBRARY} ${CMAKE_DL_LIBS}
  # Not the target, whose macros would rule out the precompiled header.
  $<TARGET_FILE:Boost::program_options>)
target_include_directories(dtm
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(dtm SYSTEM PRIVATE ${DTM_MUMPS_INCLUDE_DIR})
target_link_options(dtm PRIVATE LINKER:--no-undefined LINKER:-Bsymbolic-functions
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exported.map)
target_compile_definitions(dtm PRIVATE
  DTM_VERSION="${PROJECT_VERSION}" DTM_PYTHON="${DTM_PYTHON}")

set_target_properties(dtm PROPERTIES DEFINE_SYMBOL "")

# deal.II's headers cost seconds in each translation unit, even precompiled. So
# each folder is one unit, unless CMAKE_UNITY_BUILD asks for something else.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set_target_properties(dtm PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(RELATIVE_PATH folder)
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endif()

# As with deal.II, Debug and Release can be installed side by side.
set_target_properties(dtm PROPERTIES DEBUG_POSTFIX .g VERSION ${PROJECT_VERSION})

# The library finds the report's scripts relative to itself.
file(GLOB scripts CONFIGURE_DEPENDS driver/report/*.py)
foreach(script ${scripts})
  cmake_path(GET script FILENAME name)
  configure_file(${script} ${PROJECT_BINARY_DIR}/share/dtm/report/${name} COPYONLY)
endforeach()
