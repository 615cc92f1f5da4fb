// The report on a sweep or a tuning run; docs/sweep-format.md describes what it is made from.

class Sweep {
  constructor(data) {
    this.data = data;
    this.paths = data.inputs.varied ?? [];
    this.isTuning = "required_margin" in data.tune;
    this.requiredMargin = data.tune.required_margin?.[0] ?? 0;
    const valuesOf = (lookUp) =>
      new Map(this.paths.map((path) => [path, lookUp(path.replaceAll(".", "/"))]));
    this.settings = rowsOf(data.settings, "").map((row) => ({
      ...row,
      values: valuesOf((name) => row[`parameters/${name}`]),
    }));
    this.hasFuses = this.settings.some(({ margin }) => isNumber(margin));
    this.metrics = Object.keys(data.settings).filter((name) => name.startsWith("metrics/"));
    this.leader = this.settings[data.best[0]];
    this.best = data.tied[0] ? undefined : this.leader;
    this.own =
      this.settings.find((setting) => setting.own) ??
      this.placeOwn(valuesOf((name) => data.own[name] ?? []));
    this.validations = rowsOf(data.tune, "validation/");
  }

  // `own` gives each path's value in each scenario. Between the lines of a grid, the scenarios' own
  // setting has a place but no figures; if they disagree, it has neither.
  placeOwn(own) {
    const agreed = (each) =>
      (isNumber(each[0]) || each[0]) && each.every((value) => value === each[0]);
    if (!own.size || ![...own.values()].every(agreed)) return null;
    const values = new Map([...own].map(([path, each]) => [path, each[0]]));
    const isOwn = (setting) =>
      this.paths.every((path) => setting.values.get(path) === values.get(path));
    return this.settings.find(isOwn) ?? { values };
  }

  unitOf(path) {
    return prettyUnit(this.data.units[path.replaceAll(".", "/")] ?? "");
  }

  titleOf(path) {
    return this.unitOf(path) ? `${path} (${this.unitOf(path)})` : path;
  }

  valueText(path, value, digits = 6) {
    return quantity(value, this.unitOf(path), digits);
  }

  nameOf(setting) {
    const each = [...setting.values].map(([path, value]) => `${path}=${this.valueText(path, value)}`);
    return each.join(", ") || "as written";
  }

  resultOf(setting) {
    if (setting.invalid) return "It is not a valid combination.";
    if (!isNumber(setting.score)) return "None of its runs finished.";
    const ofFuses =
      `, with a least margin of ${fixed(setting.margin, 1, "K")} and ` +
      `a trip in ${setting.tripped_runs} of ${count(setting.runs, "run")}`;
    const unfinished = setting.runs - setting.finished_runs;
    return (
      `It scored ${setting.partial ? "about " : ""}${brief(setting.score)}` +
      `${this.hasFuses ? ofFuses : ""}.` +
      (setting.engagements ? ` On average it limited for ${fixed(setting.time_limited, 1, "s")}, in ${brief(setting.engagements, 3)} engagements.` : "") +
      (unfinished ? ` ${count(unfinished, "run")} did not finish.` : "") +
      (setting.brownout_runs ? ` It browned out in ${setting.brownout_runs}.` : "")
    );
  }

  describe(setting) {
    return `${this.nameOf(setting)}\n${this.resultOf(setting)}`;
  }

  validationOf(setting) {
    return this.validations.findLast((row) => this.settings[row.setting] === setting);
  }
}

function validationText(row) {
  const unfinished = row.unfinished_draws
    ? `, and ${row.unfinished_draws} did not finish, which count as trips`
    : "";
  const margin = isNumber(row.margin) ? ` Its least margin was ${fixed(row.margin, 1, "K")}.` : "";
  return (
    `On ${count(row.draws, "fresh draw")} it scored ${brief(row.score)} and tripped in ` +
    `${row.tripped_draws || "none"}${unfinished}: with 95 % confidence, its chance of a trip is ` +
    `below ${brief(100 * row.trip_probability_bound, 3)} %.${margin}`
  );
}

// A validation that saw no trip does not undo one that the search saw.
function judgement(sweep, setting) {
  const validation = sweep.validationOf(setting);
  if (!validation) return sweep.resultOf(setting);
  if (validation.tripped_draws) return `It is not safe. ${validationText(validation)}`;
  if (setting.tripped_runs) {
    return (
      `It is not safe: it tripped a fuse in ${setting.tripped_runs} of the search's ` +
      `${count(setting.runs, "run")}, though not on the ${count(validation.draws, "fresh draw")}, ` +
      `where it scored ${brief(validation.score)}.`
    );
  }
  const short = !setting.safe && setting.margin < sweep.requiredMargin;
  const caveat = short
    ? `It fell short of the ${brief(sweep.requiredMargin)} K margin. `
    : "It is not safe: a run failed or missed an expectation. ";
  return (setting.safe ? "" : caveat) + validationText(validation);
}

function ownLine(sweep) {
  const { own } = sweep;
  if (!own || !sweep.paths.length) return null;
  if (own === sweep.best) {
    const unbeaten = " No other beat it beyond the noise, so there is no reason to change it.";
    return `This is the scenario's own setting.${sweep.isTuning ? unbeaten : ""}`;
  }
  const result = own.runs ? judgement(sweep, own) : "It is not on this grid.";
  return `The scenario's own setting is ${sweep.nameOf(own)}. ${result}`;
}

// With no fuse, safety is not the question: the figures that were studied are.
function studyLines(sweep) {
  return figureColumns(sweep)
    .filter(({ name }) => name !== "score")
    .map(({ name, title }) => {
      const known = sweep.settings.filter((setting) => isNumber(setting[name]));
      const [low, high] = [1, -1].map((sign) => minimumBy(known, (each) => sign * each[name]));
      return (
        low &&
        `${title} runs from ${brief(low[name], 3)} (${sweep.nameOf(low)}) to ` +
          `${brief(high[name], 3)} (${sweep.nameOf(high)}).`
      );
    });
}

function sweepVerdict(sweep) {
  const { best, leader } = sweep;
  const warnings = sweep.data.warnings.map((text) => `Warning: ${text}.`);
  if (!leader && sweep.settings.every(({ score }) => !score) && sweep.settings.some(({ safe }) => safe)) {
    const lines = sweep.hasFuses ? ["None is the best. The report of one run may show why."] : studyLines(sweep);
    return verdict("warning", "No setting scored", ...lines, ...warnings);
  }
  if (!leader) {
    const nearest = minimumBy(
      sweep.settings.filter(({ margin }) => isNumber(margin)),
      ({ margin }) => -margin,
    );
    return verdict(
      "bad",
      sweep.paths.length ? "No setting is safe" : "Not safe as written",
      nearest && `The most margin came from ${sweep.nameOf(nearest)}. ${judgement(sweep, nearest)}`,
      ownLine(sweep),
      ...warnings,
    );
  }
  const brownsOut = leader.brownout_runs || sweep.validationOf(leader)?.brownout_runs;
  const mood = brownsOut || warnings.length ? "warning" : "good";
  const tie = "The leading scores are too close to name a winner";
  if (!sweep.hasFuses) {
    return verdict(
      mood,
      `${count(sweep.settings.length, "setting")} of ${sweep.paths.join(", ") || "the scenario"}` +
        (brownsOut ? "; the leader passes, but it browns out" : ""),
      ...studyLines(sweep),
      best ? `The best score came from ${sweep.nameOf(best)}. ${sweep.resultOf(best)}` : `${tie}.`,
      "There is no fuse in this study.",
      ...warnings,
    );
  }
  const winner = sweep.paths.length ? `Best safe setting: ${sweep.nameOf(leader)}` : "Safe as written";
  return verdict(
    mood,
    best ? winner + (brownsOut ? ", but it browns out" : "") : tie,
    (best ? "" : `One of them is ${sweep.nameOf(leader)}. `) + judgement(sweep, leader),
    ownLine(sweep),
    !sweep.data.drawn && "Every part was nominal. Real fuses vary widely: add --samples to draw them.",
    ...warnings,
  );
}

// What a map or a plot of the settings can show, as {name, title}. The first is shown at first.
function mappedFigures(sweep) {
  const limiting = [
    { name: "time_limited", title: "Mean time limited (s)" },
    { name: "engagements", title: "Mean engagements" },
  ].filter(({ name }) => sweep.settings.some((setting) => setting[name] > 0));
  const [score, ...others] = figureColumns(sweep);
  const ofFuses = sweep.hasFuses ? [{ name: "margin", title: "Least margin (K)" }, ...limiting] : [];
  // Tied scores would show only the solver's error, and whoever follows every PWM edge wants the ripple.
  const scoreLeads = !(sweep.data.tied[0] && !sweep.hasFuses) && others[0]?.name !== "voltage_peak_to_peak";
  return scoreLeads ? [score, ...ofFuses, ...others] : [...others, score, ...ofFuses];
}

// A map over two paths, or a plot against the only one.
function figureCard(sweep) {
  const figures = mappedFigures(sweep);
  const chosen = { figure: figures[0], paths: sweep.paths.slice(0, 2) };
  const isMap = sweep.paths.length > 1;
  const body = html("div", { id: isMap ? "heat-map" : "plot" });
  const draw = () => body.replaceChildren(...(isMap ? heatMap : plotAgainst)(sweep, chosen.figure, ...chosen.paths));
  const titles = figures.map(({ title }) => title);
  const figureChooser = chooser(isMap ? "Colour" : "Show", titles, titles[0], (title) => {
    chosen.figure = figures[titles.indexOf(title)];
    draw();
  });
  const axisChooser = (label, k) =>
    chooser(label, sweep.paths, chosen.paths[k], (path) => {
      chosen.paths[k] = path;
      draw();
    });
  draw();
  const many = sweep.paths.length > 2;
  return card(
    isMap ? "Map" : `Against ${sweep.paths[0]}`,
    many ? "each cell is the best setting over the other paths" : "point at a setting for its figures",
    html("p", { class: "other" }, figureChooser, many && [" ", axisChooser("Across", 0), " ", axisChooser("Up", 1)]),
    body,
  );
}

function plotAgainst(sweep, figure, path) {
  const axis = parameterAxis(sweep, path);
  return scatter(sweep, figure, { ...axis, along: ({ values }) => axis.place(values.get(path)) });
}

function marginCard(sweep) {
  const at = sweep.requiredMargin;
  const range = padded(extent([at, ...sweep.settings.map((setting) => setting.margin)]), 0.06);
  const limit = { at, label: at ? `required ${brief(at)} K` : "trip" };
  return card(
    "Score against safety margin",
    "",
    scatter(
      sweep,
      figureColumns(sweep)[0],
      { title: "Least margin of any fuse (K)", range, along: (setting) => setting.margin },
      limit,
    ),
  );
}

function showSweep(page, data) {
  const sweep = new Sweep(data);
  const failures = rowsOf(data.failures, "");
  const facts = [
    sweep.isTuning ? "tuning run" : "sweep",
    count(sweep.settings.length, "setting"),
    ...["safe", "invalid"].map(
      (flag) =>
        `${sweep.settings.filter((setting) => setting[flag]).length.toLocaleString("en")} ${flag}`,
    ),
    count(data.runs, "run"),
    ...(data.inputs.assignments ?? []),
  ];
  fill(page, {}, [
    heading((data.inputs.scenarios ?? [data.label]).join(", "), facts),
    sweepVerdict(sweep),
    sweep.paths.length > 0 && html("div", { class: "pair" }, figureCard(sweep), sweep.hasFuses && marginCard(sweep)),
    sweep.validations.length > 0 && validationCard(sweep),
    settingsCard(sweep),
    failures.length > 0 &&
      folded(
        "The first runs that were invalid or failed",
        table(
          ["Reason", "Row"],
          failures.map(({ reason, row }) => [reason, brief(row)]),
          "wrapped",
        ),
      ),
  ]);
}
