// Shapes and labels on one SVG panel. Callers give points of the plane, with y upwards.
"use strict";

class Sketch {
  static WIDTH = 360;
  static HEIGHT = 300;

  // Clears the panel. `centre` is the point at its middle, and `scale` its pixels to a unit.
  constructor(svg, centre, scale) {
    Object.assign(this, { svg, centre, scale, taken: [] });
    svg.setAttribute("viewBox", `0 0 ${Sketch.WIDTH} ${Sketch.HEIGHT}`);
    svg.replaceChildren();
  }

  // A panel that holds all the points, with room around them for labels.
  static around(svg, points) {
    const [xs, ys] = [0, 1].map((i) => points.map((p) => p[i]));
    const middle = (values) => (Math.max(...values) + Math.min(...values)) / 2;
    const span = (values) => Math.max(...values) - Math.min(...values);
    const scale = Math.min((Sketch.WIDTH - 60) / span(xs), (Sketch.HEIGHT - 44) / span(ys));
    return new Sketch(svg, [middle(xs), middle(ys)], scale);
  }

  pixel([x, y]) {
    return [
      Sketch.WIDTH / 2 + this.scale * (x - this.centre[0]),
      Sketch.HEIGHT / 2 - this.scale * (y - this.centre[1]),
    ];
  }

  add(tag, classes, attributes, parent = this.svg) {
    const element = document.createElementNS(this.svg.namespaceURI, tag);
    element.setAttribute("class", classes);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    return parent.appendChild(element);
  }

  path(classes, points, tag = "polyline") {
    this.add(tag, classes, { points: points.map((p) => this.pixel(p)).join(" ") });
  }

  polygon(classes, points) {
    this.path(classes, points, "polygon");
  }

  circle(classes, centre, radius) {
    const [cx, cy] = this.pixel(centre);
    this.add("circle", classes, { cx, cy, r: radius * this.scale });
  }

  // `size`, like `gap` below, is in pixels.
  marker(shape, classes, point, size) {
    const [x, y] = this.pixel(point);
    this.taken.push([x, y]);
    if (shape === "circle") this.add("circle", classes, { cx: x, cy: y, r: size });
    else if (shape === "square") {
      const side = 1.8 * size;
      this.add("rect", classes, { x: x - side / 2, y: y - side / 2, width: side, height: side });
    } else {
      const corners = [[x - size, y], [x, y - size], [x + size, y], [x, y + size]];
      this.add("polygon", classes, { points: corners.join(" ") });
    }
  }

  // The head stops `gap` short of `to`, to leave room for a marker.
  arrow(classes, from, to, gap = 0) {
    const [[x, y], [endX, endY]] = [this.pixel(from), this.pixel(to)];
    const length = Math.hypot(endX - x, endY - y) - gap;
    if (length < 2) return;
    const head = Math.min(9, length);
    const degrees = (Math.atan2(endY - y, endX - x) * 180) / Math.PI;
    const transform = `translate(${x} ${y}) rotate(${degrees})`;
    const group = this.add("g", `arrow ${classes}`, { transform });
    const corners = [[length, 0], [length - head, 0.45 * head], [length - head, -0.45 * head]];
    this.add("line", "shaft", { x2: length - head }, group);
    this.add("polygon", "head", { points: corners.join(" ") }, group);
    const steps = Math.ceil(length / 12);
    for (let i = 0; i <= steps; i++) {
      this.taken.push([x + ((endX - x) * i) / steps, y + ((endY - y) * i) / steps]);
    }
  }

  text(classes, words, [x, y]) {
    const element = this.add("text", classes, { x, y });
    element.textContent = words;
    return element;
  }

  // A symbol beside a point, on the side where it is farthest from what is already drawn.
  label(symbol, subscript, point, distance = 20) {
    const [x, y] = this.pixel(point);
    const room = ([a, b]) =>
      Math.min(
        ...this.taken.map(([c, d]) => Math.hypot(a - c, b - d)),
        ...[a, b, Sketch.WIDTH - a, Sketch.HEIGHT - b].map((edge) => 1.3 * edge),
      );
    const sides = Array.from({ length: 16 }, (_, k) => [
      x + distance * Math.cos((k * Math.PI) / 8),
      y - distance * Math.sin((k * Math.PI) / 8),
    ]);
    const best = sides.reduce((a, b) => (room(b) > room(a) + 0.01 ? b : a));
    this.taken.push([best[0] - 7, best[1]], [best[0] + 7, best[1]]);
    const element = this.text("symbol", symbol, [best[0], best[1] + 4]);
    this.add("tspan", "subscript", { dy: 4 }, element).textContent = subscript;
  }
}
