// One row's motion: its history, its contact forces, and its harmonics or its Poincaré section.

class Motion {
  constructor(packed) {
    Object.assign(this, packed, {
      scene: DATA.scenes[packed.scene],
      displacements: unpack(packed.displacements),
      forces: unpack(packed.forces),
      frames: packed.frames && unpack(packed.frames),
    });
    this.instants = this.displacements[0]?.length ?? 0;
  }

  /** Whether a stop is closed at some time between two phases, which count the duration as 1. */
  touches(stop, from, to) {
    const switches = this.switches[stop];
    const [first, last] = [from, to].map((phase) => Math.round(phase * this.instants));
    return switches.filter((each) => each <= first).length % 2 === 1 || switches.some((each) => first < each && each <= last);
  }

  draw() {
    const { stops, observed } = this.scene;
    const names = stops.flatMap((stop) => stop.components.map((component) => `${stop.name} ${component}`));
    const time = axis("Time (s)", { range: [0, this.duration] });
    const walls = [...new Set(stops.flatMap((stop) => stop.walls))];
    const shapes = walls.map((y) => ({ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: { color: GREY, width: 1.2 } }));
    element("history").parentElement.hidden = !this.displacements.length;
    element("forces").parentElement.hidden = !stops.length;
    const curves = this.curves([...names, ...observed], this.displacements);
    plot("history", curves, { xaxis: time, yaxis: axis("Displacement"), shapes: this.withinReach(shapes) });
    plot("forces", this.curves(names, this.forces), { xaxis: { ...time }, yaxis: axis("Force on the stop") });
    if (this.section) this.drawSection();
    else this.drawHarmonics();
  }

  /** A wall that is far away would flatten the curves. */
  withinReach(walls) {
    const largest = Math.max(...this.displacements.map((row) => Math.max(...row.map(Math.abs))));
    return walls.filter((wall) => Math.abs(wall.y0) < 2 * largest);
  }

  curves(names, rows) {
    return rows.map((y, rank) => ({
      x0: 0,
      dx: this.duration / this.instants,
      y,
      name: literal(names[rank]),
      mode: "lines",
      line: { color: COLOURS[rank % COLOURS.length], dash: DASHES[rank % DASHES.length], width: 1.6, simplify: false },
    }));
  }

  drawHarmonics() {
    element("spectrum-title").textContent = "Harmonics";
    const bars = { type: "bar", x0: 0, dx: 1 / this.periods, y: this.shares.map((share) => share || null), marker: { color: BLUE } };
    plot("spectrum", [bars], {
      showlegend: false,
      xaxis: axis("Harmonic", { range: [0, Math.max(this.shares.length / this.periods + 0.5, 6)] }),
      yaxis: axis("Share of kinetic energy", { type: "log", range: [-7, 0.2], dtick: 2 }),
    });
  }

  drawSection() {
    element("spectrum-title").textContent = "Poincaré section";
    const [x, y] = unpack(this.section.states);
    plot("spectrum", [{ x, y, mode: "markers", marker: { color: BLUE, size: 3 } }], {
      showlegend: false,
      xaxis: axis(`Displacement, ${this.section.place}`),
      yaxis: axis("Velocity"),
    });
  }

  /** Mark an instant on the two histories. It is laid over them, as redrawing them at each frame is slow. */
  mark(phase) {
    for (const id of ["history", "forces"]) {
      const [graph, cursor] = [element(id), element(id).nextElementSibling];
      const [area, panel] = [graph.querySelector(".nsewdrag"), graph.parentElement].map((each) => each?.getBoundingClientRect());
      const [start, end] = graph.layout.xaxis.range;
      const share = (phase * this.duration - start) / (end - start);
      cursor.hidden = !area || share < 0 || share > 1;
      if (cursor.hidden) continue;
      cursor.style.cssText = `left: ${area.left - panel.left + share * area.width}px; top: ${area.top - panel.top}px; height: ${area.height}px`;
    }
  }
}
