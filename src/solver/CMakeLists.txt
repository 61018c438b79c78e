find_package(Eigen3 REQUIRED)
find_library(FFTW_LIBRARY fftw3 REQUIRED)
find_library(FFTW_THREADS_LIBRARY fftw3_threads REQUIRED)
colonnade_layer(solver PUBLIC colonnade_core PRIVATE Eigen3::Eigen ${FFTW_THREADS_LIBRARY} ${FFTW_LIBRARY})
