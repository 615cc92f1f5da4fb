// One trace, as sim/report/content_trace.c describes it.

// The inverse of series_encode.
function decodePoints(text) {
  const bytes = atob(text);
  const words = new Uint32Array(bytes.length / 3).map(
    (_, k) =>
      (bytes.charCodeAt(3 * k) << 24) |
      (bytes.charCodeAt(3 * k + 1) << 16) |
      (bytes.charCodeAt(3 * k + 2) << 8),
  );
  return new Float32Array(words.buffer);
}

// {time, values} for a plot's line; `values` is null if the signal was not recorded.
function signalOf(recording, name) {
  const signal = recording.signals[name];
  return { time: recording.time, values: signal ? decodePoints(signal.points) : null };
}

class Run {
  constructor(trace, index) {
    Object.assign(this, trace);
    this.colour = PALETTE[index];
    this.fuses = rowsOf(this.summary, "fuses/");
    this.banks = rowsOf(this.summary, "banks/");
    this.expectations = rowsOf(this.summary, "expectations/");
    this.unmet = this.expectations.filter(({ met }) => !met);
    this.metrics = rowsOf(this.summary, "metrics/");
    this.fits = rowsOf(this.summary, "log/");
    this.tripped = this.fuses
      .filter((fuse) => fuse.trips)
      .sort((a, b) => a.first_trip_time - b.first_trip_time);
  }

  figure(name) {
    return this.summary[name][0];
  }

  // A Lua controller has no estimates, and the trace only placeholders for them.
  signal(name) {
    const isEstimate = /^controller\..*\.(current|temperature|time_to_trip)$/.test(name);
    return signalOf(this.recording, isEstimate && this.setting("kind") === "lua" ? null : name);
  }

  // "motors.NAME" and "banks.NAME".
  parts() {
    const names = Object.keys(this.recording.signals);
    return names.flatMap((name) => name.match(/^((?:motors|banks)\.[^.]+)\.current$/)?.[1] ?? []);
  }

  fuse(part) {
    return this.fuses.find((fuse) => fuse.source === part);
  }

  // The fuse that tripped first, or else came closest, among those of `parts`. With no fuse, it is
  // the first motor.
  worstOf(parts) {
    const fuses = this.fuses.filter((fuse) => parts.includes(fuse.source));
    const first = this.tripped.find((fuse) => fuses.includes(fuse));
    const worst = first ?? minimumBy(fuses, (fuse) => fuse.margin);
    return worst?.source ?? parts.find((part) => part.startsWith("motors.")) ?? parts[0];
  }

  bankOf(part) {
    return part.startsWith("banks.") ? part : `banks.${this.parameters[`${part}.bank`]}`;
  }

  // A motor itself, or the one on a bank that came closest to a trip.
  motorOf(part) {
    if (part.startsWith("motors.")) return part;
    return this.worstOf(this.parts().filter((each) => each !== part && this.bankOf(each) === part));
  }

  batteryOf(part) {
    return `batteries.${this.parameters[`${this.bankOf(part)}.battery`]}`;
  }

  // The times for which one of the firmware's signals for a part is above zero.
  limitedSpans(part, name = "limiting") {
    const { time, values } = this.signal(`controller.${part}.${name}`);
    const spans = [];
    values?.forEach((value, k) => {
      if (value > 0 && !(values[k - 1] > 0)) spans.push([time[k], time[k]]);
      if (values[k - 1] > 0) spans.at(-1)[1] = time[k];
    });
    return spans;
  }

  trippedSpans(part) {
    const spans = [];
    for (const event of this.events.filter(({ source }) => source === part)) {
      if (event.kind === "trip") spans.push([event.time, this.figure("end_time")]);
      if (event.kind === "reset") (spans.at(-1) ?? (spans[0] = [0, 0]))[1] = event.time;
    }
    return spans;
  }

  limiter() {
    const [kind, engage, release] = ["kind", "engage", "release"].map((name) => this.setting(name));
    if (kind === "hysteresis") {
      return `hysteresis limiter, ${brief(engage)} s / ${brief(release)} s, ${this.rule()}`;
    }
    if (kind === "lua" || kind === "plugin") return `${kind} controller`;
    return kind === "none" ? "no limiter" : `${kind} limiter`;
  }

  setting(name) {
    return this.parameters[`controller.${name}`];
  }

  // As in the terminal's summary. Release 0.1 had only the article's rule, and no field for a guard.
  rule() {
    const [guard, averaging] = ["guard", "averaging"].map((name) => this.setting(name));
    if (this.setting("belief") === undefined || (guard === 0 && averaging === 0)) {
      return this.setting("taper") ? "the article's rule with a taper" : "the article's plain rule";
    }
    return guard === 0 ? "with no guard" : "guarded";
  }

  engagements() {
    return this.summary.engagements?.[0] ?? null; // releases 0.1 and 0.2 did not count them
  }

  settings() {
    const { duration, ambient } = this.parameters;
    // A trace of 0.3 or before ran as its parameters say.
    const [pwm, solver] = ["pwm", "solver"].map((name) => this.summary[name]?.[0] ?? this.parameters[name]);
    const parts = this.inputs.draw ? [`tolerances drawn, seed ${this.inputs.seed}`] : [];
    return [
      `${brief(duration)} s`,
      `${brief(ambient, 3)} °C`,
      this.limiter(),
      `${pwm} PWM`,
      `${solver} solver`,
      ...parts,
    ];
  }
}
