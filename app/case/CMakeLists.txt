add_library(emarch_case STATIC
  compare.c document.c ini.c input.c keys.c notes.c parameters.c parse.c points.c pool.c row.c text.c
  time_span.c values.c walls.c write_setting.c
  formula/formula.c formula/functions.c formula/machine.c formula/names.c formula/program.c formula/tokens.c
  shape/fit.c shape/fourier_fit.c shape/fourier_series.c shape/guide.c shape/noise.c shape/outline.c
  shape/plane.c shape/polygon.c shape/spline.c shape/traced.c)
target_include_directories(emarch_case PUBLIC ${PROJECT_SOURCE_DIR}/app ${PROJECT_SOURCE_DIR}/lib/ksplit/include)
# OpenBLAS comes before GSL, which would otherwise supply its own slow cblas.
target_link_libraries(emarch_case
  PUBLIC emarch_problem
  PRIVATE PkgConfig::lapacke PkgConfig::openblas GSL::gsl PkgConfig::fftw3 PkgConfig::muparser OpenMP::OpenMP_C)
