add_custom_target(programs)

function(dtm_add_program target)
  add_executable(${target} ${ARGN})
  target_link_libraries(${target} PRIVATE dtm::dtm)
  dtm_product_target(${target})
  add_dependencies(programs ${target})
endfunction()

# dtm_add_application(<name> <sources>...) builds and installs dtm-<name> from
# the folder's main.cc. The other sources form a library that tests and
# benchmarks can link.
function(dtm_add_application name)
  list(TRANSFORM ARGN PREPEND ${name}/)
  add_library(dtm_${name} STATIC)
  dtm_add_unit(dtm_${name} ${name} ${ARGN})
  target_include_directories(dtm_${name} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(dtm_${name} PUBLIC dtm::dtm)
  dtm_product_target(dtm_${name})

  dtm_add_program(dtm-${name} ${name}/main.cc)
  target_link_libraries(dtm-${name} PRIVATE dtm_${name})
  install(TARGETS dtm-${name} DESTINATION bin)
  install(DIRECTORY ${name} DESTINATION share/dtm/cases
    FILES_MATCHING PATTERN *.prm PATTERN *.msh PATTERN *.geo PATTERN *.dat)
endfunction()

dtm_add_application(airfoil airfoil.cc geometry.cc)
dtm_add_application(ahmed ahmed.cc geometry.cc mesh.cc)
dtm_add_application(diffusion diffusion.cc)
dtm_add_application(flow boundaries.cc flow.cc forces.cc meshes.cc
  net_flux.cc)
dtm_add_application(polar first_guess.cc mesh.cc naca.cc outline.cc
  point_list.cc polar.cc profile.cc profile_map.cc results.cc rows.cc
  shape_modes.cc spline.cc)
dtm_add_application(solid entries.cc solid.cc)
# Their terms take minutes to compile, and change seldom.
target_sources(dtm_polar PRIVATE polar/physics.cc)
target_sources(dtm_solid PRIVATE solid/inertia.cc solid/terms.cc)

foreach(tutorial poisson elasticity supg stokes dg darcy cavity heat)
  dtm_add_program(dtm-${tutorial} ${tutorial}/main.cc)
endforeach()
dtm_add_program(poisson-before poisson/before.cc)
dtm_add_program(poisson-after poisson/after.cc)
dtm_add_program(dtm-two-orders two_orders/study.cc)
