// The row that is selected, and the controls.

const SECONDS_PER_PERIOD = 3;

class Page {
  constructor() {
    this.drawnRows = Object.keys(DATA.motions).map(Number);
    const hasStructure = DATA.scenes.some((scene) => scene.structure);
    element("structure-panel").hidden = !hasStructure;
    element("motion").hidden = !this.drawnRows.length;
    document.querySelector("main").classList.toggle("no-structure", !hasStructure);
    document.querySelector("main").classList.toggle("no-motion", !this.drawnRows.length);
    element("summary").textContent = DATA.summary;
    element("notes").textContent = DATA.notes.join(" ");
    element("slider").max = ROW_COUNT - 1;
    element("ordinate").append(...DATA.curve.y.map((name) => new Option(name)));

    this.curve = new Curve((row) => this.select(row));
    this.structure = new Structure(element("structure"));
    this.phase = 0;
    this.play(!matchMedia("(prefers-reduced-motion: reduce)").matches);
    this.listen();
    this.select(DATA.curve.first);
    requestAnimationFrame((now) => this.animate(now, now));
  }

  listen() {
    element("previous").onclick = () => this.select(this.row - 1);
    element("next").onclick = () => this.select(this.row + 1);
    element("slider").oninput = ({ target }) => this.select(Number(target.value));
    element("play").onclick = () => this.play(!this.isPlaying);
    element("save").onclick = saveTable;
    element("ordinate").onchange = ({ target }) => this.curve.choose(DATA.curve.y[target.selectedIndex]);
    document.addEventListener("keydown", (event) => {
      const step = event.shiftKey ? 10 : 1;
      const row = { ArrowLeft: this.row - step, ArrowRight: this.row + step, Home: 0, End: ROW_COUNT - 1 }[event.key];
      if (row === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      this.select(row);
    });
  }

  play(isPlaying) {
    this.isPlaying = isPlaying;
    element("play").textContent = isPlaying ? "Pause" : "Play";
  }

  select(wanted) {
    const row = (this.row = Math.min(Math.max(wanted, 0), ROW_COUNT - 1));
    element("slider").value = row;
    element("position").textContent = `Row ${row + 1} of ${ROW_COUNT}`;
    element("numbers").replaceChildren(...DATA.columns.map(([name, cells]) => entry(name, formatted(cells[row]))));
    this.curve.select(row);
    if (!this.drawnRows.length) return;

    const drawn = this.drawnRows.reduce((best, each) => (Math.abs(each - row) < Math.abs(best - row) ? each : best));
    element("substitute").textContent = drawn === row ? "" : `The motion shown is that of row ${drawn + 1}, the nearest that has one.`;
    element("motion").style.opacity = element("structure").style.opacity = drawn === row ? 1 : 0.55;
    this.motion = new Motion(DATA.motions[drawn]);
    this.motion.draw();
    element("structure").hidden = !this.motion.frames;
    const magnification = this.motion.frames && formatted(Number(this.structure.show(this.motion).toPrecision(3)));
    element("magnification").textContent = magnification ? `magnified × ${magnification}` : "";
  }

  animate(before, now) {
    requestAnimationFrame((later) => this.animate(now, later));
    if (!this.motion?.frames) return;
    const from = this.phase;
    if (this.isPlaying) this.phase = (from + (now - before) / 1000 / SECONDS_PER_PERIOD / this.motion.periods) % 1;
    this.motion.mark(this.phase);
    this.structure.draw(Math.min(from, this.phase), this.phase);
  }
}

function entry(name, value) {
  const [pair, term, definition] = ["div", "dt", "dd"].map((tag) => document.createElement(tag));
  [term.textContent, definition.textContent] = [name, value];
  pair.append(term, definition);
  return pair;
}

function saveTable() {
  const link = document.createElement("a");
  // Without the mark, Excel would not read the file as UTF-8.
  const mark = /[^\x00-\x7f]/.test(DATA.csv) ? "\ufeff" : "";
  link.href = URL.createObjectURL(new Blob([mark + DATA.csv], { type: "text/csv" }));
  link.download = `${DATA.title}.csv`;
  link.click();
}

new Page();
