add_library(emarch_base STATIC status.c arrays.c)
target_include_directories(emarch_base PUBLIC ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(emarch_base PUBLIC m PRIVATE OpenMP::OpenMP_C)
# Vectors pass only through inlined functions, so their calling convention does not matter.
target_compile_options(emarch_base PUBLIC -Wno-psabi)
