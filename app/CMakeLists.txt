add_subdirectory(case)
add_subdirectory(draw)

# The list is a dependency too, so that an example that is removed leaves the program.
file(GLOB example_files CONFIGURE_DEPENDS LIST_DIRECTORIES false ${PROJECT_SOURCE_DIR}/cases/*/*)
file(CONFIGURE OUTPUT example_files.txt CONTENT "${example_files}" @ONLY)
add_custom_command(
  OUTPUT example_files.c
  COMMAND ${CMAKE_COMMAND} -DCASES=${PROJECT_SOURCE_DIR}/cases -DOUTPUT=example_files.c
          -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS embed.cmake ${CMAKE_CURRENT_BINARY_DIR}/example_files.txt ${example_files}
  VERBATIM)

add_executable(emarch
  main.c options.c console.c progress.c stop.c
  check.c converge.c new.c resume.c run.c
  amend.c example_files.c
  claim.c drive.c governor.c measure.c past.c pictures.c recorder.c schedule.c setup.c summary.c
  crew.c findings.c report.c study.c verdict.c)
target_include_directories(emarch PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(emarch PRIVATE EMARCH_VERSION="${PROJECT_VERSION}")
# OpenBLAS comes before GSL, which would otherwise supply its own slow cblas.
target_link_libraries(emarch PRIVATE
  PkgConfig::openblas emarch_case emarch_draw emarch_store emarch_march GSL::gsl OpenMP::OpenMP_C)
