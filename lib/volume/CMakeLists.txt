add_library(emarch_volume STATIC lattice.c trace.c differences.c fourier.c neighbourhood.c patch.c blend.c
            seams.c crossings.c taming.c extension.c 
            plane_fft.c resample.c box_field.c sampler.c)
emarch_add_kernels(emarch_volume columns.c fit.c interpolate.c triangle.c)
target_link_libraries(emarch_volume PUBLIC emarch_problem
                      PRIVATE PkgConfig::fftw3 PkgConfig::lapacke PkgConfig::openblas OpenMP::OpenMP_C)
