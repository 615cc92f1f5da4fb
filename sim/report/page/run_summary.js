// The verdict, the table of fuses and the small print of a report on traces.

const CLOSE_MARGIN = 5; // K: a fuse that came nearer than this is flagged

function outcome(run) {
  const first = run.tripped[0];
  if (!first) return run.fuses.length ? "No fuse tripped" : "The scenario has no fuse";
  const when = `at ${fixed(first.first_trip_time, 2, "s")}`;
  return run.tripped.length > 1
    ? `${run.tripped.length} fuses tripped, first ${first.source} ${when}`
    : `${first.source} tripped ${when}`;
}

// What was studied, where there is no fuse to speak of.
function subjectOf(run) {
  const bank = minimumBy(run.banks, (each) => -(each.voltage_peak_to_peak ?? 0));
  const fit = minimumBy(run.fits, ({ rms, range }) => -rms / range);
  if (fit) return `Against the log, ${fit.signal} is off by ${logErrorText(fit.rms, fit)} RMS`;
  if (run.metrics.length) {
    return run.metrics.map(({ name, value }) => `${name} ${brief(value)}`).join(", ");
  }
  if (bank?.voltage_peak_to_peak > 0 && bank.recorded_capacitor_current_rms > 0) {
    return (
      `Ripple of ${brief(bank.voltage_peak_to_peak, 3)} V peak to peak, and ` +
      `${brief(bank.recorded_capacitor_current_rms, 3)} A RMS in the capacitor`
    );
  }
  return `${brief(run.figure("work"))} J delivered in ${brief(run.figure("end_time"))} s`;
}

// The worst news comes first. Returns the headline, and whatever it displaced.
function lead(run) {
  if (run.tripped.length) return [outcome(run)];
  if (run.unmet.length) return [`Expectation not met: ${run.unmet[0].text}`, `${outcome(run)}.`];
  if (!run.figure("complete")) return ["The run did not finish", `${outcome(run)}.`];
  const poor = minimumBy(
    run.fits.filter((fit) => fit.poor),
    ({ rms, range }) => -rms / range,
  );
  if (poor) {
    const error = logErrorText(Math.max(poor.fitted_rms ?? 0, poor.held_back_rms ?? 0), poor);
    return [`A poor fit to the log: ${poor.signal} is off by ${error} RMS`, `${outcome(run)}.`];
  }
  return run.fuses.length ? [outcome(run)] : [subjectOf(run), `${outcome(run)}.`];
}

function closestCall(run) {
  const closest = minimumBy(
    run.fuses.filter((fuse) => !fuse.trips),
    (fuse) => fuse.margin,
  );
  if (!closest) return null;
  if (closest.margin < 0) return `${closest.source} began above its trip temperature.`;
  return (
    `${run.tripped.length ? "Of the rest, the" : "The"} closest was ${closest.source}, which ` +
    `peaked at ${fixed(closest.peak_temperature, 1, "°C")}, ${fixed(closest.margin, 1, "K")} ` +
    "below its trip."
  );
}

function warnings(run) {
  const brownouts = run.events.filter((event) => event.kind === "brownout");
  return [
    !run.figure("complete") &&
      `Incomplete: the figures cover only the first ` +
        `${brief(run.figure("end_time"))} s (${run.figure("stop_reason")}).`,
    brownouts.length > 0 &&
      `${count(run.summary.brownouts?.[0] ?? brownouts.length, "brown-out")}, first ` +
        `${brownouts[0].source} at ${fixed(brownouts[0].time, 2, "s")}.`,
    ...run.unmet.map(({ text }) => `Expectation not met: ${text}.`),
    ...(run.summary["warnings/text"] ?? []).map((text) => `Warning: ${text}.`),
  ].filter(Boolean);
}

function mood(run) {
  if (run.tripped.length || run.unmet.length) return "bad";
  const close = run.fuses.some((fuse) => fuse.margin < CLOSE_MARGIN);
  return close || warnings(run).length ? "warning" : "good";
}

// The most telling come first, so that a phone shows them.
function figures(run, withScore, withFuses = true) {
  const ofFuses = [
    ["Trips", String(run.figure("trips"))],
    ["Least margin", fixed(run.figure("margin"), 1, "K")],
    ["Time limited", fixed(run.figure("time_limited"), 1, "s")],
    ["Engagements", brief(run.engagements())],
  ];
  return [
    ...(withScore ? [["Score", brief(run.figure("score"))]] : []),
    ...(withFuses ? ofFuses : []),
    ["Lowest bus voltage", fixed(run.figure("lowest_voltage"), 2, "V")],
    ["Work delivered", `${brief(run.figure("work"))} J`],
  ];
}

function comparison(runs, withScore) {
  const lines = runs.map((run) => [
    swatch(run.colour),
    `${run.label}: `,
    outcome(run),
    ". ",
    warnings(run).join(" "),
  ]);
  const failing = runs.filter((run) => run.tripped.length).length;
  const worst = ["bad", "warning", "good"].find((each) => runs.some((run) => mood(run) === each));
  const unmet = runs.filter((run) => run.unmet.length).length;
  const headline =
    (failing && `Fuses tripped in ${failing} of ${runs.length} runs`) ||
    (unmet && `Expectations were not met in ${unmet} of ${runs.length} runs`) ||
    (runs.some((run) => !run.figure("complete")) && "Not every run finished") ||
    (runs.some((run) => run.fuses.length) ? "No fuse tripped in any run" : "The runs compared");
  const rows = runs.map((run) => [
    [swatch(run.colour), run.label],
    ...figures(run, withScore).map(([, value]) => value),
    run.limiter(),
  ]);
  const names = figures(runs[0], withScore).map(([name]) => name);
  return [
    verdict(worst, headline, ...lines),
    card("Runs", "", table(["Run", ...names, "Limiter"], rows, "runs")),
  ];
}

// From ambient at the left to the trip temperature at the line.
function thermometer(run, fuse) {
  const trip = fuse.peak_temperature + fuse.margin;
  const rise = (fuse.peak_temperature - run.parameters.ambient) / (trip - run.parameters.ambient);
  const colour = fuse.trips ? COLOUR.trip : fuse.margin < CLOSE_MARGIN ? COLOUR.limit : "#6ba3c9";
  const width = Math.min(Math.max(85 * rise, 0), 100);
  return html(
    "div",
    { class: "thermometer" },
    html("i", { style: `width: ${width}%; background: ${colour}` }),
  );
}

function timeline(run, part, duration) {
  const bars = (spans, colour) =>
    svg("path", {
      fill: colour,
      d: spans
        .map(
          ([from, to]) =>
            `M${(1000 * from) / duration} 0h${Math.max((1000 * (to - from)) / duration, 2)}v1H${(1000 * from) / duration}z`,
        )
        .join(""),
    });
  return svg(
    "svg",
    { class: "timeline", viewBox: "0 0 1000 1", preserveAspectRatio: "none" },
    bars(run.limitedSpans(part), COLOUR.limit),
    bars(run.trippedSpans(part), COLOUR.trip),
  );
}

function fuseRow(run, fuse, name, duration, plots) {
  const trips = fuse.trips > 1 ? `${fuse.trips}×, first ` : "";
  const row = tableRow(
    [
      name,
      thermometer(run, fuse),
      fixed(fuse.peak_temperature, 1, "°C"),
      fixed(fuse.margin, 1, "K"),
      timeline(run, fuse.source, duration),
      fixed(fuse.time_limited, 1, "s"),
      fuse.trips ? html("strong", {}, trips + fixed(fuse.first_trip_time, 2, "s")) : "–",
    ],
    { click: () => plots.parts.includes(fuse.source) && plots.choose(fuse.source, true) },
  );
  plots.watch((part) => row.classList.toggle("chosen", part === fuse.source));
  return row;
}

// In order of tripping, and then of margin; each fuse has a row for each run.
function fuseTable(runs, plots) {
  const all = [
    ...runs.flatMap((run) => run.tripped),
    ...runs.flatMap((run) => run.fuses).sort((a, b) => a.margin - b.margin),
  ];
  const duration = Math.max(...runs.map((run) => run.parameters.duration));
  const rows = [...new Set(all.map((fuse) => fuse.source))].flatMap((part) =>
    runs
      .filter((run) => run.fuse(part))
      .map((run, k) => {
        const name = [runs.length > 1 && swatch(run.colour), k === 0 && html("button", {}, part)];
        const row = fuseRow(run, run.fuse(part), name, duration, plots);
        row.classList.toggle("continued", k > 0);
        return row;
      }),
  );
  const key = [
    `0 to ${brief(duration)} s: `,
    swatch(COLOUR.limit),
    "limited ",
    swatch(COLOUR.trip),
    "tripped",
  ];
  const fuses = table(
    ["Fuse", "From ambient to the trip", "Peak", "Margin", key, "Limited", "Tripped at"],
    rows,
    "fuses",
  );
  // An overlay's table is several times as long, and would push the plots out of sight.
  return runs.length > 1
    ? folded("Each fuse in each run", fuses)
    : card("Fuses", "closest to a trip first; choose one to plot it", fuses);
}

function runSummary(runs, plots) {
  const withScore = runs.some(
    (run) => run.figure("complete") && (run.figure("score") !== run.figure("work") || !run.figure("score")),
  );
  const run = runs[0];
  const top =
    runs.length > 1
      ? comparison(runs, withScore)
      : [
          verdict(
            mood(run),
            ...lead(run),
            closestCall(run),
            ...warnings(run).filter((text) => text !== `${lead(run)[0]}.`),
          ),
          tiles([
            ...figures(run, withScore, run.fuses.length > 0),
            ...run.metrics.map(({ name, value }) => [name, brief(value, 5)]),
          ]),
        ];
  return runs.some(({ fuses }) => fuses.length) ? [...top, fuseTable(runs, plots)] : top;
}

function parameterTable(runs, paths) {
  return table(
    ["Parameter", ...runs.map((run) => run.label)],
    paths.map((path) => [path, ...runs.map((run) => brief(run.parameters[path], 6))]),
  );
}

function detailsOf(run, suffix) {
  const energy = ["battery", "work", "heat", "stored"].map(
    (term) => `${brief(run.figure(`energy/${term}`), 5)} J`,
  );
  const { files, assignments, seed, source } = run.inputs;
  return [
    folded(
      `Banks, energy and expectations${suffix}`,
      table(
        ["Bank", "Lowest voltage", "Highest", "Capacitor RMS, whole run", "While recorded", "Ripple, p-p"],
        run.banks.map((bank) => [
          bank.name,
          fixed(bank.lowest_voltage, 2, "V"),
          fixed(bank.highest_voltage, 2, "V"),
          fixed(bank.capacitor_current_rms, 3, "A"),
          fixed(bank.recorded_capacitor_current_rms, 3, "A"),
          fixed(bank.voltage_peak_to_peak, 3, "V"),
        ]),
      ),
      table(
        ["Energy from the batteries", "Work", "Heat", "Stored", "Unaccounted"],
        [[...energy, fixed(100 * run.figure("energy/error"), 3, "%")]],
      ),
      run.expectations.length > 0 &&
        table(
          ["Expectation", "Met"],
          run.expectations.map(({ text, met }) => [text, met ? "yes" : html("strong", {}, "no")]),
        ),
    ),
    run.events.length > 0 &&
      folded(
        `Events${suffix}`,
        table(
          ["Source", "Event", "Time"],
          run.events.map((event) => [event.source, event.kind, fixed(event.time, 3, "s")]),
        ),
      ),
    folded(
      `Scenario${suffix}`,
      html(
        "p",
        {},
        html(
          "code",
          {},
          [files[0], ...assignments.map((each) => `--set ${each}`), `--seed ${seed}`].join(" "),
        ),
      ),
      html("pre", {}, source),
    ),
  ].filter(Boolean);
}

function runDetails(runs) {
  const paths = [...new Set(runs.flatMap((run) => Object.keys(run.parameters)))];
  const differing = paths.filter((path) =>
    runs.some((run) => run.parameters[path] !== runs[0].parameters[path]),
  );
  return [
    ...(differing.length
      ? [folded("Parameters that differ", parameterTable(runs, differing))]
      : []),
    ...runs.flatMap((run) => detailsOf(run, runs.length > 1 ? `: ${run.label}` : "")),
    folded("All parameters", parameterTable(runs, paths)),
  ];
}
