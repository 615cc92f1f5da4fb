// The tables of a report on a sweep. What decides safety stands first, so that a phone shows it.

const LISTED_SETTINGS = 10;

function settingName(sweep, setting) {
  const roles = [setting === sweep.best && "best", setting === sweep.own && "own"].filter(
    Boolean,
  );
  const values = [...setting.values].map(([path, value]) => sweep.valueText(path, value)).join(", ");
  return [values || "as written", ...roles.map((role) => html("span", { class: "tag" }, role))];
}

// The figures that this study has, as {name, title}.
function figureColumns(sweep) {
  const ripple = [
    { name: "voltage_peak_to_peak", title: "Ripple (V p-p)" },
    { name: "recorded_capacitor_current_rms", title: "Capacitor current (A RMS)" },
  ];
  const hasRipple = sweep.data.switched && sweep.settings.some((each) => each.voltage_peak_to_peak > 0);
  return [
    { name: "score", title: "Mean score" },
    ...(hasRipple ? ripple : []),
    ...sweep.metrics.map((name) => ({ name, title: name.slice("metrics/".length) })),
  ];
}

function figureCells(sweep, row) {
  const figures = figureColumns(sweep).map(({ name }) =>
    name === "score" && row.partial ? `about ${brief(row.score, 3)}` : brief(row[name], 5),
  );
  if (!sweep.hasFuses) return figures;
  const trips = `${row.tripped_runs} of ${row.runs}`;
  return [fixed(row.margin, 1, "K"), trips, ...figures, row.closest ?? "–"];
}

function settingRows(sweep, setting, breakdown) {
  const safe = setting.brownout_runs ? "yes, but browns out" : "yes";
  const scenarios = breakdown.filter((row) => sweep.settings[row.setting] === setting);
  return [
    [
      settingName(sweep, setting),
      ...figureCells(sweep, setting),
      setting.safe ? safe : html("strong", {}, "no"),
    ],
    ...scenarios.map((row) =>
      tableRow([sweep.data.inputs.scenarios[row.scenario], ...figureCells(sweep, row), ""], {
        class: "continued part",
      }),
    ),
  ];
}

function settingsCard(sweep) {
  const ranked = sweep.settings
    .filter(({ score }) => isNumber(score))
    .sort(
      (a, b) =>
        b.safe - a.safe ||
        (a.partial ?? 0) - (b.partial ?? 0) ||
        (sweep.best || sweep.hasFuses ? b.score - a.score || b.margin - a.margin : 0),
    )
    .slice(0, LISTED_SETTINGS);
  const listed = new Set([sweep.best, ...ranked, sweep.own].filter((setting) => setting?.runs));
  const breakdown = rowsOf(sweep.data.breakdown, "");
  const titles = figureColumns(sweep).map(({ title }) => title);
  return card(
    sweep.best ? "Leading settings" : "Settings",
    sweep.isTuning ? "on the draws of the search" : sweep.hasFuses && "safe ones first",
    table(
      [
        sweep.paths.join(", ") || "Setting",
        ...(sweep.hasFuses
          ? ["Least margin", "Runs with a trip", ...titles, "Closest fuse", "Safe"]
          : [...titles, "Passed"]),
      ],
      [...listed].flatMap((setting) => settingRows(sweep, setting, breakdown)),
      "settings",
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
        "Least margin",
        "Draws with a trip",
        "Mean score",
        "Chance of a trip, 95 % bound",
      ],
      sweep.validations.map((row) => [
        settingName(sweep, sweep.settings[row.setting]),
        fixed(row.margin, 1, "K"),
        `${row.tripped_draws} of ${row.draws}`,
        brief(row.score, 5),
        `${brief(100 * row.trip_probability_bound, 3)} %`,
      ]),
      "settings",
    ),
  );
}
