function plot_ptcsim(file, kind)
% PLOT_PTCSIM  Plots a trace, plot_ptcsim('match.h5'), or a sweep, plot_ptcsim('sweep.h5', 'sweep').
%   This has not been run in MATLAB itself, only in Octave with a stand-in for h5read.

if nargin > 1 && strcmp(kind, 'sweep')
  plot_sweep(file);
else
  plot_trace(file);
end
end

function plot_trace(file)
% The current and the temperature of the fuse that came closest to a trip.
sources = read_texts(file, '/summary/fuses/source');
[~, closest] = min(h5read(file, '/summary/fuses/margin'));
part = ['/' strrep(sources{closest}, '.', '/')];
time = h5read(file, '/time');

subplot(2, 1, 1);
plot(time, h5read(file, [part '/current_rms']));
title(sources{closest}, 'Interpreter', 'none');
ylabel('RMS current (A)');
subplot(2, 1, 2);
plot(time, h5read(file, [part '/ptc_temperature']));
xlabel('Time (s)');
ylabel('Fuse temperature (\circC)');
end

function plot_sweep(file)
% Every run's score against the first path that was varied, which must be a number.
varied = read_texts(file, '/inputs/varied');
values = h5read(file, ['/parameters/' strrep(varied{1}, '.', '/')]);
score = h5read(file, '/runs/score');
trips = h5read(file, '/runs/trips');

plot(values(trips == 0), score(trips == 0), 'o', values(trips > 0), score(trips > 0), 'rx');
title('Circles: no trip. Crosses: tripped.');
xlabel(varied{1}, 'Interpreter', 'none');
ylabel('Score');
end

function texts = read_texts(file, dataset)
% Fixed-length strings come padded; deblank removes that.
texts = deblank(cellstr(h5read(file, dataset)));
end
