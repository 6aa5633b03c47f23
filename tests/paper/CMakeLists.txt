add_library(paper_experiments STATIC annulus.c common.c flat_panel.c)
target_link_libraries(paper_experiments PUBLIC ksplit::ksplit check PkgConfig::lapacke PkgConfig::openblas GSL::gsl)

add_unit_test(ksplit_paper SOURCES test_paper.c LIBRARIES paper_experiments)
set_tests_properties(ksplit_paper PROPERTIES ENVIRONMENT OPENBLAS_NUM_THREADS=1)

add_executable(ksplit_speed speed.c)
target_link_libraries(ksplit_speed PRIVATE paper_experiments)

add_executable(ksplit_paper main.c report.c)
target_link_libraries(ksplit_paper PRIVATE paper_experiments emarch_draw)
set_target_properties(ksplit_speed ksplit_paper PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
