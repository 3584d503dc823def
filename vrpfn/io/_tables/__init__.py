"""What the cells of a sheet mean: places, fleets, matrices and plans."""
