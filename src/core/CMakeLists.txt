colonnade_layer(core PUBLIC fmt::fmt OpenMP::OpenMP_CXX)
