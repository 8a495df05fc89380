// What document.py wrote.

const DATA = JSON.parse(document.getElementById("data").textContent);
const COLUMNS = new Map(DATA.columns);
const ROW_COUNT = DATA.curve.states.length;

/** The rows of an array that packing.py packed. */
function unpack({ scales, data }) {
  const bytes = new DataView(Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0)).buffer);
  const length = bytes.byteLength / 2 / scales.length;
  return scales.map((scale, row) =>
    Array.from({ length }, (_, column) => scale * bytes.getInt16(2 * (row * length + column), true)),
  );
}

function formatted(cell) {
  if (typeof cell !== "number" || (Number.isInteger(cell) && Math.abs(cell) < 1e9)) return String(cell ?? "");
  const rounded = Number(cell.toPrecision(6));
  return Math.abs(cell) < 1e-3 || Math.abs(cell) >= 1e6 ? rounded.toExponential() : String(rounded);
}

const element = (id) => document.getElementById(id);
