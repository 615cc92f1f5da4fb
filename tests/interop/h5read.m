function value = h5read(file, dataset)
% Octave lacks MATLAB's h5read. This stands in for it, so that the example can be run.
names = strsplit(dataset(2:end), '/');
value = getfield(load(file), names{:});
if isnumeric(value)
  value = value(:);
end
end
