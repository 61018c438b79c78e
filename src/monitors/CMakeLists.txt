find_package(HDF5 REQUIRED COMPONENTS C)
find_library(FFTW_LIBRARY fftw3 REQUIRED)
find_library(FFTW_THREADS_LIBRARY fftw3_threads REQUIRED)
colonnade_layer(monitors PUBLIC colonnade_solver PRIVATE HDF5::HDF5 ${FFTW_THREADS_LIBRARY} ${FFTW_LIBRARY})
