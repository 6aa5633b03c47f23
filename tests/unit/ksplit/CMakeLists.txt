add_library(ksplit_shapes STATIC shapes.c)
target_link_libraries(ksplit_shapes PUBLIC ksplit::ksplit check)

foreach(name curves identities joints references rules)
  add_unit_test(ksplit_${name} SOURCES test_${name}.c LIBRARIES ksplit_shapes GSL::gsl)
endforeach()
# The parts of the split kernels are not public.
target_include_directories(test_ksplit_references PRIVATE ${ksplit_SOURCE_DIR}/src)
