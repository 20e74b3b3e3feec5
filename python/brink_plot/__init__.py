"""Pictures of brink's output files and convergence studies."""
