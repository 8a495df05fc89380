// The curve through the rows, and under it the error of each.

const AXIS_TITLES = new Map([["FREQUENCE", "Frequency (Hz)"], ["ENERGIE", "Energy"]]);
const LEAST_ERROR = 1e-10; // a smaller one is drawn as this, or it would flatten the others
const STATE_SYMBOLS = {
  "": "circle",
  stable: "circle",
  unstable: "circle-open",
  periodic: "circle",
  subharmonic: "square-open",
  "not periodic": "x-thin-open",
};
const BIFURCATION_SYMBOLS = { fold: "circle", "branch point": "diamond", "period doubling": "square", torus: "triangle-up" };

class Curve {
  constructor(onClick) {
    this.x = COLUMNS.get(DATA.curve.x);
    this.errors = COLUMNS.get("ERREUR")?.map((error) => (error === null ? null : Math.max(error, LEAST_ERROR)));
    this.row = 0;
    this.choose(DATA.curve.y[0]);
    element("curve").on("plotly_click", ({ points }) => onClick(points[0].customdata));
  }

  choose(name) {
    this.name = name;
    this.y = COLUMNS.get(name);
    this.traces = [...this.arcs(), ...this.guide(), ...this.rows(), ...this.bifurcations()];
    this.select(this.row);
  }

  select(row) {
    this.row = row;
    const ring = { mode: "markers", marker: { symbol: "circle-open", size: 17, color: INK, line: { width: 2.5 } }, hoverinfo: "skip", showlegend: false };
    const rings = [{ ...ring, x: [this.x[row]], y: [this.y[row]] }];
    if (this.errors) rings.push({ ...ring, x: [this.x[row]], y: [this.errors[row]], yaxis: "y2" });
    const title = (name) => AXIS_TITLES.get(name) ?? name;
    const isLog = DATA.curve.x === "ENERGIE" && this.x.length > 1;
    plot("curve", [...this.traces, ...rings], {
      uirevision: this.name, // a zoom lasts from row to row
      xaxis: axis(title(DATA.curve.x), { anchor: this.errors ? "y2" : "y", ...(isLog ? this.logarithmic() : {}) }),
      yaxis: axis(title(this.name), { domain: [this.errors ? 0.26 : 0, 1] }),
      yaxis2: axis("Error", { domain: [0, 0.2], type: "log", nticks: 4, minorloglabels: "none" }),
    });
  }

  logarithmic() {
    const positive = this.x.filter((each) => each > 0);
    const decades = Math.log10(positive.reduce((a, b) => Math.max(a, b), 0) / positive.reduce((a, b) => Math.min(a, b), Infinity));
    // Left to itself, plotly would label every digit of one or two decades, and the labels would overlap.
    return { type: "log", minorloglabels: "complete", tickformat: ".4~g", nticks: decades > 0.7 ? 5 : 0, ...(0.7 < decades && decades < 2.5 ? { dtick: "D2" } : {}) };
  }

  /** A line for each kind of arc from one row to the next. */
  arcs() {
    const { arcs, states } = DATA.curve;
    const isJudged = states.includes("stable") || states.includes("unstable");
    const kinds = [
      [0, isJudged ? "stable" : "orbits", { color: BLUE, width: 2 }],
      [1, "unstable", { color: ORANGE, width: 2, dash: "6px,4px" }],
      [-1, "jump", { color: GREY, width: 1, dash: "2px,3px" }],
    ];
    return kinds.filter(([kind]) => arcs?.includes(kind)).map(([kind, name, line]) => {
      const rows = arcs.flatMap((each, row) => (each !== kind ? [] : arcs[row + 1] === kind ? [row] : [row, row + 1, null]));
      const along = (values) => rows.map((row) => (row === null ? null : values[row]));
      return { x: along(this.x), y: along(this.y), name, line, mode: "lines", hoverinfo: "skip" };
    });
  }

  guide() {
    if (!DATA.curve.guide || this.name !== DATA.curve.y[0]) return [];
    const [x, y] = DATA.curve.guide;
    return [{ x, y, name: "one harmonic", mode: "lines", line: { color: INK, width: 1, dash: "10px,3px,2px,3px" }, hoverinfo: "skip" }];
  }

  rows() {
    const isStepped = !DATA.curve.arcs;
    return [...groups(DATA.curve.states)].flatMap(([state, rows]) => {
      const symbol = STATE_SYMBOLS[state];
      const marker = { symbol, size: isStepped ? 9 : 5, color: symbol === "circle" ? BLUE : ORANGE, line: { width: isStepped ? 1.5 : 0 } };
      const traces = [{ ...this.markers(rows, this.y), marker, name: state, showlegend: isStepped }];
      if (this.errors) traces.push({ ...this.markers(rows, this.errors), marker: { ...marker, size: isStepped ? 6 : 4 }, yaxis: "y2", showlegend: false });
      return traces;
    });
  }

  bifurcations() {
    const marked = [...groups(DATA.curve.bifurcations)].filter(([kind]) => kind);
    const size = marked.flatMap(([, rows]) => rows).length > 30 ? 7 : 10;
    return marked.map(([name, rows]) => ({
      ...this.markers(rows, this.y),
      name,
      marker: { symbol: BIFURCATION_SYMBOLS[name] ?? "x", size, color: "white", line: { color: INK, width: 1.5 } },
    }));
  }

  markers(rows, values) {
    const names = [...new Set(["NUME_ORDRE", DATA.curve.x, this.name, "ERREUR"])].filter((name) => COLUMNS.has(name));
    const describe = (row) => names.map((name) => literal(`${name} ${formatted(COLUMNS.get(name)[row])}`)).join("<br>");
    return { x: rows.map((row) => this.x[row]), y: rows.map((row) => values[row]), customdata: rows, text: rows.map(describe), hoverinfo: "text", mode: "markers" };
  }
}

/** The rows that have each label. */
function groups(labels) {
  const found = new Map(labels.map((label) => [label, []]));
  labels.forEach((label, row) => found.get(label).push(row));
  return found;
}
