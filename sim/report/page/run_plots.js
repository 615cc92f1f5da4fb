// The plots of one motor or bank, from one run or several.

class RunPlots {
  constructor(runs) {
    this.runs = runs;
    this.parts = [...new Set(runs.flatMap((run) => run.parts()))];
    this.group = new PlotGroup(extent(runs.flatMap((run) => extent(run.recording.time))));
    this.watchers = [];
    this.shown = [];
    this.body = html("div");
    this.otherBody = html("div");
  }

  // Calls `watcher` with the part whenever one is chosen.
  watch(watcher) {
    this.watchers.push(watcher);
  }

  show(page) {
    if (!this.parts.length || !this.runs.some((run) => run.recording.time.length)) return;
    const lead = this.runs.find((run) => run.tripped.length) ?? this.runs[0];
    const first = lead.worstOf(this.parts);
    const signals = [...new Set(this.runs.flatMap((run) => Object.keys(run.recording.signals)))];
    this.other = signals.find((name) => /^loads\..*\.position$/.test(name)) ?? signals[0];
    this.element = html(
      "section",
      { class: "card", id: "plots" },
      html(
        "div",
        { class: "toolbar" },
        this.partChooser(),
        html("small", {}, "Drag to zoom, shift-drag to pan, double-click to show all"),
        this.group.controls(),
      ),
      this.body,
      html(
        "div",
        { class: "other" },
        chooser("Any signal", signals, this.other, (name) => this.chooseOther(name)),
      ),
      this.otherBody,
      html("p", { class: "note" }, this.note()),
    );
    showWaveforms(page, this);
    page.append(this.element);
    this.choose(first);
  }

  partChooser() {
    const element = chooser("Plot", this.parts, this.parts[0], (part) => this.choose(part));
    this.watch((part) => (element.control.value = part));
    return element;
  }

  note() {
    const limited =
      this.runs.length > 1
        ? "Strips along the top show when each run's limiter held this part back."
        : "Amber spans: the limiter held this part back. Red spans: its fuse was tripped.";
    const run = minimumBy(this.runs, ({ recording }) => -recording.bucket);
    const span = brief(run.recording.bucket * run.parameters["record.period"], 3);
    return run.recording.bucket > 1
      ? `${limited} Each ${span} s is drawn as its lowest and highest sample, so no peak is lost.`
      : limited;
  }

  choose(part, scroll = false) {
    if (!this.element) return;
    this.part = part;
    this.keepingHeight(() => {
      this.group.remove(this.shown);
      this.shown = this.specs(part).map((spec) =>
        this.group.add(this.body, { ...spec, ...this.annotations() }),
      );
      this.chooseOther(this.other);
    });
    this.watchers.forEach((watcher) => watcher(part));
    if (scroll)
      document.querySelector(".toolbar").parentNode.scrollIntoView({ behavior: "smooth" });
  }

  chooseOther(name) {
    this.other = name;
    const { units, meaning } = this.runs.map((run) => run.recording.signals[name]).find(Boolean);
    this.keepingHeight(() => {
      this.group.remove([this.otherPlot]);
      this.otherPlot = this.group.add(this.otherBody, {
        title: name,
        unit: prettyUnit(units),
        ...this.annotations(),
        lines: this.lines([{ label: meaning, name }]),
      });
    });
  }

  // Otherwise the page would shrink for a moment, and the browser would scroll it.
  keepingHeight(redraw) {
    const before = this.element.style.minHeight;
    this.element.style.minHeight = `${this.element.offsetHeight}px`;
    redraw();
    this.element.style.minHeight = before;
  }

  // Alone, a run's lines differ by colour. Overlaid, colour means the run, and extras are left out.
  lines(wanted) {
    if (this.runs.length === 1) {
      return wanted.map((line) => ({
        colour: PALETTE[0],
        ...line,
        ...this.runs[0].signal(line.name),
      }));
    }
    const kept = wanted.filter((line) => !line.extra);
    return this.runs.flatMap((run) =>
      kept.map((line) => ({
        ...run.signal(line.name),
        label: kept.length > 1 ? `${run.label} ${line.label}` : run.label,
        colour: run.colour,
        dashed: line.dashed || line.faint,
        faint: line.faint,
      })),
    );
  }

  annotations() {
    const { runs, part } = this;
    const spans =
      runs.length > 1
        ? runs.map((run, lane) => ({ colour: run.colour, ranges: run.limitedSpans(part), lane }))
        : [
            { colour: COLOUR.limit, ranges: runs[0].limitedSpans(part) },
            { colour: COLOUR.trip, ranges: runs[0].trippedSpans(part) },
          ];
    const marks = runs.flatMap((run) =>
      run.events
        .filter(({ source }) => [part, run.bankOf(part), run.batteryOf(part)].includes(source))
        .map(({ time, kind, source }) => ({
          time,
          label: source === part ? kind : `${source} ${kind}`,
          colour:
            runs.length > 1 ? run.colour : /trip|brownout/.test(kind) ? COLOUR.trip : COLOUR.safe,
        })),
    );
    return { spans, marks: marks.sort((a, b) => a.time - b.time) };
  }

  // One rule for each distinct value among the runs; `valueOf` gives no number where there is none.
  rules(name, unit, colour, valueOf) {
    const values = new Set(this.runs.map(valueOf).filter(isNumber));
    return [...values].map((value) => ({
      value,
      colour,
      label: `${name} ${brief(value)} ${unit}`,
    }));
  }

  timeToTrip(part) {
    const threshold = (kind, name, colour) =>
      this.rules(
        name,
        "s",
        colour,
        ({ parameters }) =>
          parameters["controller.kind"] === kind && parameters[`controller.${name}`],
      );
    const rules = [
      ...threshold("hysteresis", "engage", COLOUR.trip),
      ...threshold("hysteresis", "release", COLOUR.safe),
      ...threshold("predictive", "horizon", COLOUR.grey),
    ];
    const ceiling = Math.max(20, ...rules.map((rule) => 2 * rule.value));
    return {
      title: "Time to trip",
      unit: `s, cut off at ${brief(ceiling)}`,
      rules,
      ceiling,
      lines: this.lines([
        {
          label: "firmware's forecast",
          name: `controller.${part}.time_to_trip`,
          colour: PALETTE[1],
        },
      ]),
    };
  }

  specs(part) {
    const run = this.runs.find((each) => each.parts().includes(part));
    const bank = run.bankOf(part);
    const motor = run.motorOf(part);
    const ofMotor = part === bank ? ` of ${motor}` : "";
    const estimate = { label: "firmware's estimate", colour: PALETTE[1], dashed: true };
    const temperature = {
      title: "Fuse temperature",
      unit: "°C",
      tall: true,
      rules: this.rules(
        "trip",
        "°C",
        COLOUR.trip,
        (each) => each.fuse(part) && each.parameters[`${part}.ptc.trip_temperature`],
      ),
      lines: this.lines([
        { label: "true", name: `${part}.ptc_temperature` },
        { ...estimate, name: `controller.${part}.temperature` },
      ]),
    };
    return [
      {
        title: `Command${ofMotor}`,
        unit: "−1 to 1",
        lines: this.lines([
          { label: "requested", name: `${motor}.command`, colour: COLOUR.grey, faint: true },
          { label: "applied", name: `${motor}.applied` },
        ]),
      },
      {
        title: part === bank ? `Current of ${bank}` : "Current",
        unit: this.runs.length > 1 ? "A RMS" : "A",
        lines: this.lines([
          {
            label: "mean",
            name: `${part}.current_mean`,
            colour: COLOUR.grey,
            faint: true,
            extra: true,
          },
          { label: "RMS", name: `${part}.current_rms` },
          { ...estimate, name: `controller.${part}.current`, extra: true },
        ]),
      },
      ...(this.runs.some((each) => each.fuse(part)) ? [temperature, this.timeToTrip(part)] : []),
      {
        title: "Bus voltage",
        unit: "V",
        lines: this.lines([
          {
            label: run.batteryOf(part),
            name: `${run.batteryOf(part)}.voltage`,
            colour: COLOUR.grey,
            faint: true,
            extra: true,
          },
          { label: bank, name: `${bank}.voltage` },
        ]),
      },
      {
        title: `Speed${ofMotor}`,
        unit: "rad/s",
        lines: this.lines([{ label: "output shaft", name: `${motor}.speed` }]),
      },
    ];
  }
}
