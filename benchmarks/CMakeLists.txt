# Benchmarks measure the library's insides too.
include_directories(${PROJECT_SOURCE_DIR}/source)

add_executable(dtm-benchmark-nnls nnls.cc)
target_link_libraries(dtm-benchmark-nnls PRIVATE dtm_airfoil)
dtm_product_target(dtm-benchmark-nnls)
add_dependencies(programs dtm-benchmark-nnls)

add_executable(dtm-true-errors true_errors.cc)
target_link_libraries(dtm-true-errors
  PRIVATE dtm_diffusion dtm_flow dtm_solid nlohmann_json::nlohmann_json)
dtm_product_target(dtm-true-errors)
add_dependencies(programs dtm-true-errors)

add_executable(dtm-benchmark-reader reader.cc)
target_link_libraries(dtm-benchmark-reader PRIVATE dtm::dtm)
dtm_product_target(dtm-benchmark-reader)
add_dependencies(programs dtm-benchmark-reader)

add_executable(dtm-benchmark-profiles profiles.cc)
target_link_libraries(dtm-benchmark-profiles
  PRIVATE dtm_polar nlohmann_json::nlohmann_json)
dtm_product_target(dtm-benchmark-profiles)
add_dependencies(programs dtm-benchmark-profiles)
