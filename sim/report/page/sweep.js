// The report on a sweep or a tuning run; docs/sweep-format.md describes what it is made from.

const LISTED_SETTINGS = 10;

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
    this.best = this.settings[data.best[0]];
    this.own =
      this.settings.find((setting) => setting.own) ??
      this.placeOwn(valuesOf((name) => data.own[name] ?? []));
    this.validations = rowsOf(data.tune, "validation/");
  }

  // `own` gives each path's value in each scenario. Between the lines of a grid, the scenarios' own
  // setting has a place but no figures; if they disagree, it has neither.
  placeOwn(own) {
    const agreed = (each) => isNumber(each[0]) && each.every((value) => value === each[0]);
    if (!own.size || ![...own.values()].every(agreed)) return null;
    const values = new Map([...own].map(([path, each]) => [path, each[0]]));
    const isOwn = (setting) =>
      this.paths.every((path) => setting.values.get(path) === values.get(path));
    return this.settings.find(isOwn) ?? { values };
  }

  titleOf(path) {
    const unit = this.data.units[path.replaceAll(".", "/")];
    return unit ? `${path} (${prettyUnit(unit)})` : path;
  }

  nameOf(setting) {
    return (
      [...setting.values].map(([path, value]) => `${path}=${brief(value, 6)}`).join(", ") ||
      "as written"
    );
  }

  resultOf(setting) {
    if (setting.invalid) return "It is not a valid combination.";
    if (!isNumber(setting.score)) return "None of its runs finished.";
    return (
      `It scored ${brief(setting.score)}, with a least margin of ${fixed(setting.margin, 1, "K")} and ` +
      `a trip in ${setting.tripped_runs} of ${count(setting.runs, "run")}.` +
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
  return (
    `On ${count(row.draws, "fresh draw")} it scored ${brief(row.score)} and tripped in ` +
    `${row.tripped_draws || "none"}: with 95 % confidence, its chance of a trip is below ` +
    `${brief(100 * row.trip_probability_bound, 3)} %.`
  );
}

function sweepVerdict(sweep) {
  const { best, own } = sweep;
  const judged = (setting) => {
    const validation = sweep.validationOf(setting);
    return validation ? validationText(validation) : sweep.resultOf(setting);
  };
  const ownResult = () => (own.runs ? judged(own) : "It is not on this grid.");
  const ownLine =
    own &&
    sweep.paths.length > 0 &&
    (own === best
      ? "This is the scenario's own setting."
      : `The scenario's own setting is ${sweep.nameOf(own)}. ${ownResult()}`);
  const caveat =
    !sweep.data.drawn &&
    "Every part was nominal. Real fuses vary widely: add --samples to draw them.";
  if (best) {
    const brownsOut = best.brownout_runs || sweep.validationOf(best)?.brownout_runs;
    const headline =
      (sweep.paths.length ? `Best safe setting: ${sweep.nameOf(best)}` : "Safe as written") +
      (brownsOut ? ", but it browns out" : "");
    return verdict(brownsOut ? "warning" : "good", headline, judged(best), ownLine, caveat);
  }
  const nearest = minimumBy(
    sweep.settings.filter(({ margin }) => isNumber(margin)),
    ({ margin }) => -margin,
  );
  return verdict(
    "bad",
    sweep.paths.length ? "No setting is safe" : "Not safe as written",
    nearest && `The most margin came from ${sweep.nameOf(nearest)}. ${judged(nearest)}`,
    ownLine,
  );
}

function heatMapCard(sweep) {
  const chosen = sweep.paths.slice(0, 2);
  const body = html("div", { id: "heat-map" });
  const draw = () => body.replaceChildren(...heatMap(sweep, ...chosen));
  const axisChooser = (label, k) =>
    chooser(label, sweep.paths, chosen[k], (path) => {
      chosen[k] = path;
      draw();
    });
  draw();
  const many = sweep.paths.length > 2;
  return card(
    "Score",
    many ? "the best over the other paths" : "point at a cell for its figures",
    many && html("p", { class: "other" }, axisChooser("Across", 0), " ", axisChooser("Up", 1)),
    body,
  );
}

function scoreCard(sweep) {
  if (sweep.paths.length > 1) return heatMapCard(sweep);
  const [path] = sweep.paths;
  const axis = parameterAxis(sweep, path);
  return card(
    "Score",
    "",
    scatter(sweep, axis, ({ values }) => axis.place(values.get(path))),
  );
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
      { title: "Least margin of any fuse (K)", range },
      (setting) => setting.margin,
      limit,
    ),
  );
}

function settingName(sweep, setting) {
  const roles = [setting === sweep.best && "winner", setting === sweep.own && "own"].filter(
    Boolean,
  );
  const values = [...setting.values.values()].map((value) => brief(value, 6)).join(", ");
  return [values || "as written", ...roles.map((role) => html("span", { class: "tag" }, role))];
}

function settingsCard(sweep) {
  const ranked = sweep.settings
    .filter(({ score }) => isNumber(score))
    .sort((a, b) => b.safe - a.safe || b.score - a.score || b.margin - a.margin)
    .slice(0, LISTED_SETTINGS);
  const listed = new Set([sweep.best, ...ranked, sweep.own].filter((setting) => setting?.runs));
  return card(
    "Leading settings",
    sweep.isTuning ? "on the draws of the search" : "safe ones first",
    table(
      [
        sweep.paths.join(", ") || "Setting",
        "Mean score",
        "Least margin",
        "Runs with a trip",
        "Safe",
      ],
      [...listed].map((setting) => [
        settingName(sweep, setting),
        brief(setting.score, 5),
        fixed(setting.margin, 1, "K"),
        `${setting.tripped_runs} of ${setting.runs}`,
        !setting.safe ? html("strong", {}, "no") : setting.brownout_runs ? "yes, but browns out" : "yes",
      ]),
    ),
  );
}

function validationCard(sweep) {
  return card(
    "Validation",
    "on fresh draws",
    table(
      [
        sweep.paths.join(", "),
        "Mean score",
        "Least margin",
        "Draws with a trip",
        "Chance of a trip, 95 % bound",
      ],
      sweep.validations.map((row) => [
        settingName(sweep, sweep.settings[row.setting]),
        brief(row.score, 5),
        fixed(row.margin, 1, "K"),
        `${row.tripped_draws} of ${row.draws}`,
        `${brief(100 * row.trip_probability_bound, 3)} %`,
      ]),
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
    sweep.paths.length > 0 && html("div", { class: "pair" }, scoreCard(sweep), marginCard(sweep)),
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
