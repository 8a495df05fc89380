// The structure in motion. It is drawn on a plain canvas, since plotly's 3D needs WebGL and animates poorly.

const LARGEST_MOTION = 0.1; // as drawn, over the size of the structure
const WALL = 0.04; // half the side of a wall, likewise

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const plus = (a, factor, b) => [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const unit = (a) => plus([0, 0, 0], 1 / (Math.hypot(...a) || 1), a);
const AXES = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];

class Structure {
  constructor(canvas) {
    this.canvas = canvas;
    this.pen = canvas.getContext("2d");
    this.zoom = 1;
    canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove = (event) => event.buttons && this.turn(event.movementX / 150, event.movementY / 150);
    canvas.ondblclick = () => this.faceTheMotion();
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom = Math.min(Math.max(this.zoom * Math.exp(-event.deltaY / 600), 0.3), 20);
    }, { passive: false });
  }

  /** Returns the factor by which the motion is magnified. */
  show(motion) {
    const isNew = motion.scene !== this.motion?.scene;
    this.motion = motion;
    if (isNew) {
      Object.assign(this, motion.scene.structure, { shapes: unpack(motion.scene.structure.shapes) });
      this.extents = AXES.map((along) => 2 * Math.max(...this.points.map((point) => dot(point, along))));
      this.size = Math.max(...this.extents) || 1;
    }
    this.largest = [0, 0, 0];
    for (let frame = 0; frame < 32; frame++) {
      this.displacements(frame / 32).forEach((value, rank) => {
        this.largest[rank % 3] = Math.max(this.largest[rank % 3], Math.abs(value));
      });
    }
    this.magnification = (LARGEST_MOTION * this.size) / (Math.hypot(...this.largest) || 1);
    if (isNew) this.faceTheMotion();
    return this.magnification;
  }

  /** Look straight at the plane that holds the structure and its motion; if none does, from above and aside. */
  faceTheMotion() {
    const spans = this.extents.map((extent, rank) => extent + this.magnification * this.largest[rank]);
    const flat = spans.findLastIndex((span) => span < 1e-3 * this.size);
    this.zoom = 1;
    this.view = flat === 2 ? AXES : [AXES[flat ? 0 : 1], AXES[2], cross(AXES[flat ? 0 : 1], AXES[2])];
    if (flat >= 0) return;
    this.turn(-0.6, 0);
    this.turn(0, 0.5);
  }

  /** `view` holds the directions to the right, upwards, and towards the eye. */
  turn(sideways, downwards) {
    const [right, up, eye] = this.view;
    const turned = unit(plus(right, sideways, eye));
    const raised = unit(plus(up, -downwards, cross(turned, up)));
    this.view = [turned, raised, cross(turned, raised)];
  }

  displacements(phase) {
    const values = new Float64Array(3 * this.points.length);
    this.motion.frames.forEach((history, rank) => {
      const at = phase * history.length;
      const frame = Math.floor(at);
      const [before, after] = [frame, frame + 1].map((each) => history[each % history.length]);
      const [amplitude, shape] = [before + (at - frame) * (after - before), this.shapes[rank]];
      for (let dof = 0; dof < values.length; dof++) values[dof] += amplitude * shape[dof];
    });
    return values;
  }

  /** At the phase `to`. A stop is lit if it has been closed since `from`, or brief impacts would be missed. */
  draw(from, to) {
    const { canvas, pen } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.lineJoin = pen.lineCap = "round";
    pen.font = `12px ${getComputedStyle(canvas).fontFamily}`;

    const [right, up, eye] = this.view;
    const reach = (along) => {
      const margin = this.magnification * dot(this.largest, along.map(Math.abs)) + 2 * WALL * this.size;
      return Math.max(...this.points.map((point) => Math.abs(dot(point, along)))) + margin;
    };
    this.scale = this.zoom * Math.min((width - 40) / 2 / reach(right), (height - 30) / 2 / reach(up));
    this.project = (point) => [width / 2 + this.scale * dot(point, right), height / 2 - 8 - this.scale * dot(point, up), this.scale * dot(point, eye)];

    const displacements = this.displacements(to);
    const moved = this.points.map((point, node) => plus(point, this.magnification, displacements.subarray(3 * node, 3 * node + 3)));
    const onScreen = moved.map(this.project);
    this.drawSegments(this.points.map(this.project), "#c5ccd6", 1.5);
    this.drawFaces(onScreen);
    this.drawSegments(onScreen, BLUE, 3.5);
    for (const node of this.masses) this.drawDisc(onScreen[node], this.masses.length > 100 ? 2 : 6, BLUE);
    const closed = this.motion.scene.stops.filter((stop, rank) => this.drawStop(stop, this.stopNodes[rank], moved, this.motion.touches(rank, from, to)));
    this.drawAxes(height);
    canvas.dataset.closed = closed.length;
  }

  path(points) {
    this.pen.beginPath();
    for (const [x, y] of points) this.pen.lineTo(x, y);
    this.pen.closePath();
  }

  paint(fill, stroke, width) {
    Object.assign(this.pen, { fillStyle: fill, strokeStyle: stroke, lineWidth: width });
    this.pen.fill();
    this.pen.stroke();
  }

  drawDisc([x, y], radius, fill) {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.paint(fill, INK, 1);
  }

  drawSegments(points, colour, width) {
    this.pen.beginPath();
    for (const [start, end] of this.segments) {
      this.pen.moveTo(points[start][0], points[start][1]);
      this.pen.lineTo(points[end][0], points[end][1]);
    }
    this.paint("transparent", colour, width);
  }

  /** From the farthest to the nearest, each shaded by its slope. */
  drawFaces(points) {
    const faces = this.faces.map((face) => face.map((node) => points[node]));
    const depth = (corners) => corners.reduce((sum, corner) => sum + corner[2], 0);
    for (const corners of faces.sort((first, second) => depth(first) - depth(second))) {
      const [a, b, c, d] = [0, 1, 2, 3].map((rank) => corners[(rank * corners.length) / 4]);
      const normal = unit(cross(minus(c, a), minus(d, b)));
      const light = 48 + 38 * Math.abs(dot(normal, [-0.3, -0.75, 0.59]));
      this.path(corners);
      this.paint(`hsl(210 55% ${light}%)`, `hsl(210 45% ${light - (faces.length > 1000 ? 7 : 22)}%)`, 0.7);
    }
  }

  /** Open, it is hollow. Closed, it is filled, and a star marks its node. Returns whether it is closed. */
  drawStop(stop, [node, bearer], moved, isClosed) {
    const origin = bearer === undefined ? this.points[node] : plus(this.points[node], 1, minus(moved[bearer], this.points[bearer]));
    const offset = minus(moved[node], origin);
    const pressed = stop.walls.length === 2 ? Number(dot(offset, stop.axes[0]) > 0) : 0;
    const outlines = stop.radius ? [this.ring(stop, origin)] : stop.walls.map((gap) => this.wall(stop.axes[0], gap, origin));
    outlines.forEach((outline, rank) => {
      const isLit = isClosed && rank === pressed;
      this.path(outline.map(this.project));
      this.paint(isLit ? "#ffb000cc" : "#ffffff55", isLit ? ORANGE : INK, isLit ? 4 : 1.2);
    });
    const [x, y] = this.project(moved[node]);
    if (isClosed) {
      this.path(Array.from({ length: 16 }, (_, k) => [x + (k % 2 ? 4 : 10) * Math.cos((k * Math.PI) / 8), y + (k % 2 ? 4 : 10) * Math.sin((k * Math.PI) / 8)]));
      this.paint("#ffd21f", INK, 1.2);
    } else {
      this.drawDisc([x, y], 3, "white");
    }
    const [left, top] = this.project(origin);
    const rightmost = this.canvas.clientWidth - this.pen.measureText(stop.name).width - 4;
    this.write(stop.name, Math.min(left + WALL * this.size * this.scale + 10, rightmost), top + 4);
    return isClosed;
  }

  wall(normal, gap, origin) {
    const centre = plus(origin, this.magnification * gap, normal);
    const first = unit(cross(normal, AXES[Math.abs(normal[2]) < 0.9 ? 2 : 1]));
    const [second, half] = [cross(normal, first), WALL * this.size];
    return [[1, 1], [1, -1], [-1, -1], [-1, 1]].map(([a, b]) => plus(plus(centre, a * half, first), b * half, second));
  }

  ring({ axes, centre, radius }, origin) {
    return Array.from({ length: 40 }, (_, k) => {
      const along = [Math.cos, Math.sin].map((wave, rank) => this.magnification * (centre[rank] + radius * wave((k * Math.PI) / 20)));
      return plus(plus(origin, along[0], axes[0]), along[1], axes[1]);
    });
  }

  write(text, x, y) {
    Object.assign(this.pen, { fillStyle: INK, strokeStyle: "#ffffffdd", lineWidth: 3 });
    this.pen.strokeText(text, x, y);
    this.pen.fillText(text, x, y);
  }

  drawAxes(height) {
    const origin = [38, height - 38];
    AXES.forEach((along, rank) => {
      const [x, y] = [dot(along, this.view[0]), -dot(along, this.view[1])];
      if (Math.hypot(x, y) < 0.1) return;
      this.path([origin, [origin[0] + 20 * x, origin[1] + 20 * y]]);
      this.paint("transparent", GREY, 1.2);
      this.write("XYZ"[rank], origin[0] + 29 * x - 4, origin[1] + 29 * y + 4);
    });
    if (this.motion.scene.stops.length) this.write("A star marks a stop in contact. Drag to turn.", 84, height - 10);
  }
}
