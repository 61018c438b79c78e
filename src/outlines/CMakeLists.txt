# Of walls, it takes only the dense matrices.
colonnade_layer(outlines PUBLIC colonnade_walls)
