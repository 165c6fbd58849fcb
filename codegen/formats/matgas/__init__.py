"""The MatGas files of GasModels.jl."""
