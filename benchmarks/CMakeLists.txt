add_executable(dtm-benchmark-nnls nnls.cc)
target_link_libraries(dtm-benchmark-nnls PRIVATE dtm_airfoil)
dtm_product_target(dtm-benchmark-nnls)
add_dependencies(programs dtm-benchmark-nnls)
