ptcsim_module(controllers)

# One translation unit lets the host inline the arithmetic, which sweeps spend much of their time in.
set_target_properties(ptcsim_controllers PROPERTIES UNITY_BUILD ON)
