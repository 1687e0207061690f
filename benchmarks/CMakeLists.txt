# Benchmarks measure the library's insides too.
include_directories(${PROJECT_SOURCE_DIR}/source)

function(dtm_add_benchmark target source)
  dtm_add_program(${target} ${source})
  target_link_libraries(${target} PRIVATE ${ARGN} nlohmann_json::nlohmann_json)
endfunction()

dtm_add_benchmark(dtm-benchmark-batch batch.cc dtm_diffusion)
dtm_add_benchmark(dtm-benchmark-nnls nnls.cc dtm_airfoil)
dtm_add_benchmark(dtm-benchmark-profiles profiles.cc dtm_polar)
dtm_add_benchmark(dtm-benchmark-reader reader.cc)
dtm_add_benchmark(dtm-true-errors true_errors.cc dtm_diffusion dtm_flow dtm_solid)
