function showTraces(page, traces) {
  const runs = traces.map((trace, index) => new Run(trace, index));
  const names = [...new Set(runs.map((run) => run.inputs.files[0]))].join(", ");
  const plots = new RunPlots(runs);
  const facts = runs.length > 1 ? [count(runs.length, "run") + " overlaid"] : runs[0].settings();
  page.append(heading(names, facts));
  page.append(...runSummary(runs, plots));
  runs.forEach((run) => showLog(page, run, runs.length > 1));
  plots.show(page);
  page.append(...pathCards(runs));
  page.append(...runDetails(runs));
}

const content = JSON.parse(document.getElementById("content").textContent);
const main = document.querySelector("main");
if (content.linear) {
  showLinear(main, content.linear);
} else if (content.sweeps.length) {
  showSweep(main, content.sweeps[0]);
} else {
  showTraces(main, content.traces);
}
const sources = content.linear
  ? [{ label: content.linear.label, version: content.linear.about[1] }]
  : [...content.sweeps, ...content.traces];
const named = sources.map((file) => `${file.label} (ptcsim ${file.version})`).join(", ");
main.append(html("footer", {}, `From ${named}. Figures are simulated, unless marked as measured.`));
