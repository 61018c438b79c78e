find_library(FFTW_LIBRARY fftw3 REQUIRED)
find_library(FFTW_THREADS_LIBRARY fftw3_threads REQUIRED)
colonnade_layer(scheme PUBLIC colonnade_solver PRIVATE ${FFTW_THREADS_LIBRARY} ${FFTW_LIBRARY})
