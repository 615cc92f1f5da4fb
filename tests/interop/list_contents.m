function list_contents(value, path)
% Prints each array in a loaded file: its path, and the sum of the sizes of its finite elements.
if isstruct(value)
  for name = fieldnames(value)'
    list_contents(value.(name{1}), [path '/' name{1}]);
  end
else
  if ischar(value)
    value = value(value ~= ' '); % Octave pads text with spaces
  end
  numbers = double(value(:));
  printf('%s %.17g\n', path(2:end), sum(abs(numbers(isfinite(numbers)))));
end
end
