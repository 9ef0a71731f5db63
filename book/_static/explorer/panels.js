// The explorer's four pictures. Each draws round t, counted from 1, of a result of Learners.run.
"use strict";

const Panels = (() => {
  const { norm, normIn, plus, minus, times } = Learners;
  const ORIGIN = [0, 0];
  const SHAPES = { corectron: "circle", ons: "square" };
  const DIAL = 0.62; // the radius of the ring of directions, just outside the actions
  const FAR = 100; // beyond the edge of any panel

  const stretch = (v, length) => times(length / norm(v), v);

  // Returns the pixel at which u meets the ring, for the handle.
  function actions(svg, run, t) {
    const sketch = new Sketch(svg, ORIGIN, 208);
    const offered = run.actionSets[t - 1];
    const chosen = offered[run.ons[t - 1].chosen];
    const tip = times(DIAL, run.u);
    sketch.circle("dial", ORIGIN, DIAL);
    sketch.arrow("utility", ORIGIN, tip, 14);
    for (const x of offered) sketch.marker("circle", "action", x, 4);
    for (const [name, shape] of Object.entries(SHAPES)) {
      const { w, recommended } = run[name][t - 1];
      // Where the learners agree, their markers must not hide each other.
      const [size, reach] = name === "ons" ? [14, DIAL + 0.05] : [9.5, DIAL];
      if (norm(w) > 0) {
        sketch.path(`ray ${name}`, [ORIGIN, stretch(w, reach)]);
        sketch.marker(shape, `solid ${name}`, stretch(w, reach), 5);
      }
      sketch.marker(shape, `recommended ${name}`, offered[recommended], size);
      sketch.arrow(`residual ${name}`, chosen, offered[recommended], size + 1);
    }
    sketch.marker("diamond", "chosen", chosen, 7.5);
    sketch.label("x", t, chosen, 26);
    const wrong = [run.corectron[t - 1], run.ons[t - 1]].filter((round) => round.mistake);
    for (const index of new Set(wrong.map((round) => round.recommended))) {
      sketch.label("x̂", t, offered[index], 27);
      sketch.label("g", t, times(0.5, plus(chosen, offered[index])), 15);
    }
    return sketch.pixel(tip);
  }

  // The points at the given distance from the centre, in the metric A.
  function ellipse(centre, A, distance) {
    return Array.from({ length: 180 }, (_, k) => {
      const v = [Math.cos((k * Math.PI) / 90), Math.sin((k * Math.PI) / 90)];
      return plus(centre, times(distance / normIn(A, v), v));
    });
  }

  // A panel that holds the points, most of an ellipse around each, and a square about the origin.
  function frame(svg, points, halfSide) {
    const room = [0.3, 0.3];
    const corners = points.flatMap((point) => [plus(point, room), minus(point, room)]);
    return Sketch.around(svg, [[-halfSide, -halfSide], [halfSide, halfSide], ...corners]);
  }

  function halfPlane(sketch, g) {
    const [along, inwards] = [stretch([-g[1], g[0]], FAR), stretch(g, FAR)];
    const edge = [along, times(-1, along)];
    sketch.polygon("half-plane", [...edge, plus(edge[1], inwards), plus(edge[0], inwards)]);
  }

  // What the two learners' panels share. `middle` draws what lies under the markers.
  function weights(sketch, run, t, name, middle) {
    const round = run[name][t - 1];
    const { w, next, g, mistake } = round;
    if (mistake) halfPlane(sketch, g);
    sketch.circle(`ball ${name}`, ORIGIN, 1);
    sketch.path("ray utility", [ORIGIN, times(FAR, run.u)]);
    if (norm(next) > 0) sketch.path(`ray ${name}`, [ORIGIN, stretch(next, FAR)]);
    sketch.arrow("utility", ORIGIN, run.u);
    if (mistake) sketch.arrow("residual", ORIGIN, g);
    middle(round);
    sketch.marker(SHAPES[name], `before hollow ${name}`, w, 6);
    if (mistake) sketch.marker(SHAPES[name], `after solid ${name}`, next, 6);
    sketch.label("ŵ", t, w);
    if (mistake) sketch.label("ŵ", t + 1, next);
    if (round.projected) sketch.label("y", t + 1, round.y, 18);
    if (sketch.scale < 45) return; // the ball is too small to write in
    if (mistake) sketch.label("g", t, g, 15);
    sketch.label("u", "", times(0.7, run.u), 12);
  }

  function corectron(svg, run, t) {
    // The frame holds the whole run, so that it stays still from round to round.
    const sketch = frame(svg, run.corectron.map((round) => round.next), 1);
    weights(sketch, run, t, "corectron", ({ w, next, A }) => {
      sketch.polygon("metric corectron", ellipse(next, A, Math.sqrt(run.lam)));
      sketch.arrow("step corectron", w, next, 7);
    });
  }

  function ons(svg, run, t) {
    // The frame moves only for a long step, which would otherwise shrink the ball in every round.
    const sketch = frame(svg, [run.ons[t - 1].y], 1.3);
    weights(sketch, run, t, "ons", ({ w, next, y, A, projected }) => {
      sketch.arrow("step ons", w, y, 6);
      if (!projected) return;
      sketch.polygon("metric ons", ellipse(y, A, normIn(A, minus(next, y))));
      sketch.arrow("projection ons", y, next, 6);
      sketch.marker("circle", "unprojected solid ons", y, 4);
    });
  }

  function regret(svg, run, t) {
    const sketch = new Sketch(svg, ORIGIN, 1);
    const last = run.ons.length;
    const highest = Math.max(run.corectron[last - 1].regret, run.ons[last - 1].regret, 0.1);
    const tick = [0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10].find((step) => 6 * step >= highest);
    const ticks = Math.ceil(highest / tick);
    const at = (round, value) => [-122 + (284 * round) / last, -102 + (232 * value) / tick / ticks];
    const beside = (point, offset) => plus(sketch.pixel(point), offset);
    for (let k = 0; k <= ticks; k++) {
      sketch.path("grid", [at(0, k * tick), at(last, k * tick)]);
      sketch.text("tick left", +(k * tick).toFixed(2), beside(at(0, k * tick), [-7, 4]));
    }
    for (let s = 0; s <= last; s += 10) sketch.text("tick", s, beside(at(s, 0), [0, 18]));
    sketch.text("tick", "round", beside(at(last / 2, 0), [0, 37]));
    sketch.text("tick", "regret so far", [-136, 18]).setAttribute("transform", "rotate(-90)");
    sketch.path("now", [at(t, 0), at(t, ticks * tick)]);
    for (const name of ["ons", "corectron"]) {
      const curve = [at(0, 0), ...run[name].map((round, s) => at(s + 1, round.regret))];
      sketch.path(`curve future ${name}`, curve.slice(t));
      sketch.path(`curve ${name}`, curve.slice(0, t + 1));
      sketch.marker(SHAPES[name], `solid ${name}`, curve[t], name === "ons" ? 7 : 5);
    }
  }

  return { actions, corectron, ons, regret };
})();
