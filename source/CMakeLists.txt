add_library(dtm SHARED)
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
target_compile_definitions(dtm PRIVATE DTM_VERSION="${PROJECT_VERSION}")

set_target_properties(dtm PROPERTIES DEFINE_SYMBOL "")

# What depends on the machine is kept apart, and needs no deal.II.
set(apart driver/installation.cc driver/explorer/local_server.cc)
target_sources(dtm PRIVATE ${apart})
set_source_files_properties(${apart} PROPERTIES
  SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON)
set_property(SOURCE driver/installation.cc PROPERTY
  COMPILE_DEFINITIONS DTM_PYTHON="${DTM_PYTHON}")
if(DTM_HTTPLIB_FOUND)
  set_property(SOURCE driver/explorer/local_server.cc PROPERTY
    COMPILE_OPTIONS -DDTM_WITH_HTTPLIB ${DTM_HTTPLIB_CFLAGS})
  target_link_libraries(dtm PRIVATE ${DTM_HTTPLIB_LINK_LIBRARIES})
endif()

# Of the rest, each folder is one unit.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cc)
list(REMOVE_ITEM sources ${apart})
list(TRANSFORM sources REPLACE "/[^/]+$" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)
foreach(folder ${folders})
  set(members ${sources})
  list(FILTER members INCLUDE REGEX "^${folder}/[^/]+$")
  string(MAKE_C_IDENTIFIER ${folder} name)
  dtm_add_unit(dtm ${name} ${members})
endforeach()

# As with deal.II, Debug and Release can be installed side by side.
set_target_properties(dtm PROPERTIES DEBUG_POSTFIX .g VERSION ${PROJECT_VERSION})

# The library finds the report's scripts and the explorer's page relative to itself.
file(GLOB shared_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/driver
  driver/report/*.py driver/explorer/page/*)
foreach(file ${shared_files})
  configure_file(driver/${file} ${PROJECT_BINARY_DIR}/share/dtm/${file} COPYONLY)
  cmake_path(GET file PARENT_PATH folder)
  install(FILES driver/${file} DESTINATION share/dtm/${folder})
endforeach()
