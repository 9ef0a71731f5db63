// The explorer's arithmetic: CoRectron and ONS in the plane. Nothing here touches the page.
// A vector is [x, y], and a symmetric matrix is its two rows.
"use strict";

const Learners = (() => {
  const ROUNDS = 30;
  const ACTIONS = 7;
  const ETA = 0.1; // with GAMMA and the unit ball, what the paper gives ONS when B = 1
  const GAMMA = 0.5;

  const dot = (a, b) => a[0] * b[0] + a[1] * b[1];
  const norm = (a) => Math.hypot(a[0], a[1]);
  const plus = (a, b) => [a[0] + b[0], a[1] + b[1]];
  const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];
  const times = (c, a) => [c * a[0], c * a[1]];
  const direction = (radians) => [Math.cos(radians), Math.sin(radians)];

  const ridge = (c) => [[c, 0], [0, c]];
  const plusRidge = (A, c) => [plus(A[0], [c, 0]), plus(A[1], [0, c])];
  const plusOuter = (A, g) => [plus(A[0], times(g[0], g)), plus(A[1], times(g[1], g))];
  const apply = (A, v) => [dot(A[0], v), dot(A[1], v)];
  const normIn = (A, v) => Math.sqrt(dot(v, apply(A, v)));

  function solve([[a, b], [, d]], v) {
    return times(1 / (a * d - b * b), [d * v[0] - b * v[1], a * v[1] - b * v[0]]);
  }

  // The index of the best action. Among equal scores the later one wins, as in the package.
  function argmax(actions, w) {
    const scores = actions.map((x) => dot(w, x));
    return scores.lastIndexOf(Math.max(...scores));
  }

  // The point of the unit ball nearest to y in the metric A, for y outside the ball. It is
  // (A + sI)⁻¹ A y, whose length falls as s grows, and is at most 1 once s = ‖A y‖.
  function project(y, A) {
    const Ay = apply(A, y);
    const shrunk = (s) => solve(plusRidge(A, s), Ay);
    let [low, high] = [0, norm(Ay)];
    for (let i = 0; i < 60; i++) {
      const middle = (low + high) / 2;
      if (norm(shrunk(middle)) > 1) low = middle;
      else high = middle;
    }
    return shrunk(high);
  }

  // A learner is a function from its weights and the residual to what it holds afterwards.
  function corectron(lam) {
    let [A, zeta] = [ridge(lam), [0, 0]];
    return (w, g) => {
      const nu = dot(g, solve(A, zeta));
      A = plusOuter(A, g);
      zeta = plus(zeta, g);
      return { next: times(-1, solve(A, zeta)), A, nu };
    };
  }

  function ons(eps) {
    let [A, projections] = [ridge(eps), 0];
    return (w, g) => {
      const gradient = times(ETA, g);
      A = plusOuter(A, gradient);
      const y = minus(w, times(1 / GAMMA, solve(A, gradient)));
      const projected = norm(y) > 1; // `project` errs inwards, so a zero step never counts
      if (projected) projections += 1;
      return { next: projected ? project(y, A) : y, A, y, projected, projections };
    };
  }

  // One record a round. `chosen` and `recommended` are indices into that round's actions.
  function play(learner, actionSets, u) {
    let [w, regret, mistakes] = [[0, 0], 0, 0];
    return actionSets.map((actions) => {
      const [recommended, chosen] = [argmax(actions, w), argmax(actions, u)];
      const g = minus(actions[recommended], actions[chosen]);
      const mistake = recommended !== chosen;
      regret -= dot(u, g);
      if (mistake) mistakes += 1;
      const round = { w, recommended, chosen, g, mistake, mistakes, regret, ...learner(w, g) };
      w = round.next;
      return round;
    });
  }

  // Points within 1/2 of the origin, so that B = 1. Each has a sector to itself, so none overlap.
  function drawActionSets(seed) {
    let state = Math.imul(seed, 0x9e3779b9);
    const uniform = () => {
      state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
      return state / 2 ** 32;
    };
    return Array.from({ length: ROUNDS }, () => {
      const turn = uniform();
      return Array.from({ length: ACTIONS }, (_, k) => {
        const angle = 2 * Math.PI * (turn + (k + 0.55 * uniform()) / ACTIONS);
        return times(0.5 - 0.2 * uniform(), direction(angle));
      });
    });
  }

  function run({ degrees, lam, eps, seed }) {
    const u = direction((degrees * Math.PI) / 180);
    const actionSets = drawActionSets(seed);
    return {
      u,
      lam,
      actionSets,
      corectron: play(corectron(lam), actionSets, u),
      ons: play(ons(eps), actionSets, u),
    };
  }

  return { run, dot, norm, normIn, plus, minus, times };
})();
