find_package(ZLIB REQUIRED) # for CRC-32; HDF5 needs it already
add_library(emarch_store STATIC
  checkpoint.c files.c folder.c geometry.c hdf.c json.c snapshot.c table.c xdmf.c)
target_link_libraries(emarch_store PUBLIC emarch_base ksplit PRIVATE HDF5::HDF5 ZLIB::ZLIB)
