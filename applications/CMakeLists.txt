add_custom_target(programs)

# dtm_add_application(<name> <sources>...) builds dtm-<name> from the folder's
# main.cc. The other sources form a library that tests and benchmarks can link.
function(dtm_add_application name)
  list(TRANSFORM ARGN PREPEND ${name}/)
  add_library(dtm_${name} STATIC ${ARGN})
  target_include_directories(dtm_${name} INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(dtm_${name} PUBLIC dtm::dtm)
  dtm_product_target(dtm_${name})
  set_target_properties(dtm_${name} PROPERTIES UNITY_BUILD ON)

  add_executable(dtm-${name} ${name}/main.cc)
  target_link_libraries(dtm-${name} PRIVATE dtm_${name})
  dtm_product_target(dtm-${name})
  add_dependencies(programs dtm-${name})
endfunction()

dtm_add_application(airfoil airfoil.cc geometry.cc)
dtm_add_application(ahmed ahmed.cc geometry.cc mesh.cc)
dtm_add_application(flow boundaries.cc flow.cc meshes.cc)
