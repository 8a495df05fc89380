// What every plot shares. Curves differ by their dashes and markers too, so that none relies on colour.

const INK = "#1c2430";
const GREY = "#7b8696";
const BLUE = "#0b5cad";
const ORANGE = "#d55e00";
const COLOURS = [BLUE, ORANGE, "#00795a", "#a0458a", INK, "#8a6d00"];
const DASHES = ["solid", "6px,3px", "2px,2px", "9px,3px,2px,3px", "12px,4px"];
const MARGIN = { l: 62, r: 14, t: 8, b: 40 };

/** A user's text as a label: plotly reads tags in its labels. */
const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function axis(title, options = {}) {
  return {
    title: { text: literal(title), standoff: 6 },
    gridcolor: "#e8ebf0",
    linecolor: GREY,
    zeroline: false,
    exponentformat: "e",
    automargin: true,
    ...options,
  };
}

function plot(id, traces, layout) {
  const common = {
    margin: MARGIN,
    font: { family: getComputedStyle(document.body).fontFamily, size: 11, color: INK },
    hovermode: "closest",
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", maxheight: 42 },
  };
  const config = { responsive: true, displaylogo: false, modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]] };
  return Plotly.react(id, traces, { ...common, ...layout }, config);
}
