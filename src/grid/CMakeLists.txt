colonnade_layer(grid PUBLIC colonnade_scheme)
