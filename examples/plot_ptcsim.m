function plot_ptcsim(file, kind, name)
% PLOT_PTCSIM  Plots a trace, plot_ptcsim('match.h5'), or a sweep, plot_ptcsim('sweep.h5', 'sweep').
%   A third argument names the sweep's figure: 'score' (the default), 'margin', 'time_limited',
%   'engagements' or 'metrics/NAME'.
%   This has not been run in MATLAB itself, only in Octave with a stand-in for h5read.

if nargin < 3
  name = 'score';
end
if nargin < 2 || ~strcmp(kind, 'sweep')
  plot_trace(file);
elseif numel(read_texts(file, '/inputs/varied')) > 1
  plot_map(file, name);
else
  plot_runs(file, name);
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

function plot_map(file, name)
% A figure over the first two paths. A cell shows the best of the settings that share it.
varied = read_texts(file, '/inputs/varied');
[x, across] = places(file, varied{1});
[y, up] = places(file, varied{2});
values = h5read(file, ['/settings/' name]);
score = h5read(file, '/settings/score');
safe = double(h5read(file, '/settings/safe'));
score(isnan(score)) = -Inf;

cells = nan(numel(up), numel(across));
unsafe = false(size(cells));
[~, order] = sortrows([safe, score]); % the best is written last
for k = order'
  cells(y(k), x(k)) = values(k);
  unsafe(y(k), x(k)) = ~safe(k) && isfinite(score(k));
end
imagesc(cells, 'AlphaData', double(~isnan(cells)));
set(gca, 'YDir', 'normal', 'XTick', 1:numel(across), 'XTickLabel', across, ...
    'YTick', 1:numel(up), 'YTickLabel', up);
colorbar;
[rows, columns] = find(unsafe);
hold on;
plot(columns, rows, 'rx');
hold off;
title([name '; a cross is unsafe'], 'Interpreter', 'none');
xlabel(varied{1}, 'Interpreter', 'none');
ylabel(varied{2}, 'Interpreter', 'none');
end

function [place, labels] = places(file, path)
% Each setting's place among the distinct values of a path, and those values as text.
values = h5read(file, ['/settings/parameters/' strrep(path, '.', '/')]);
if isnumeric(values)
  [distinct, ~, place] = unique(values);
  labels = arrayfun(@num2str, distinct, 'UniformOutput', false);
else
  [labels, ~, place] = unique(deblank(cellstr(values)));
end
end

function plot_runs(file, name)
% Every run's figure against the one path that was varied, which must be a number.
varied = read_texts(file, '/inputs/varied');
along = h5read(file, ['/parameters/' strrep(varied{1}, '.', '/')]);
if any(name == '/')
  values = h5read(file, ['/' name]);
else
  values = h5read(file, ['/runs/' name]);
end
trips = h5read(file, '/runs/trips');

plot(along(trips == 0), values(trips == 0), 'o', along(trips > 0), values(trips > 0), 'rx');
title('Circles: no trip. Crosses: tripped.');
xlabel(varied{1}, 'Interpreter', 'none');
ylabel(name, 'Interpreter', 'none');
end

function texts = read_texts(file, dataset)
% Fixed-length strings come padded; deblank removes that.
texts = deblank(cellstr(h5read(file, dataset)));
end
