// Joins the explorer's controls to the learners, and writes each round out in numbers and words.
"use strict";

(() => {
  const { dot, norm } = Learners;
  const part = (name) => document.getElementById(`explorer-${name}`);
  const picture = (name) => part(name).querySelector("svg");
  const [round, angle, lam, eps] = ["round", "angle", "lam", "eps"].map(part);
  const sliders = [round, angle, lam, eps];
  let seed = 1;
  let run;
  let timer = null; // while it plays

  // These sliders hold a logarithm. Rounding makes the value shown the value used.
  const regulariser = (slider) => Number((10 ** slider.value).toPrecision(2));
  const number = (x) => x.toFixed(3).replace("-0.000", "0.000").replace("-", "−");

  function replay() {
    const degrees = Number(angle.value);
    run = Learners.run({ degrees, lam: regulariser(lam), eps: regulariser(eps), seed });
    round.max = run.actionSets.length;
    show();
  }

  // The first round after this one that either learner gets wrong, or 0 if there is none.
  function nextMistake() {
    const wrong = (ons, s) => s >= Number(round.value) && (ons.mistake || run.corectron[s].mistake);
    return run.ons.findIndex(wrong) + 1;
  }

  function showValue(slider, text) {
    slider.setAttribute("aria-valuetext", text);
    slider.parentElement.querySelector(".value").textContent = text;
  }

  function showNumbers(name, numbers) {
    for (const [key, text] of Object.entries(numbers)) {
      part(name).querySelector(`[data-show="${key}"]`).textContent = text;
    }
  }

  function describe(t, corectron, ons) {
    const verdict = ({ mistake, g }) =>
      mistake ? `makes a mistake that costs ${number(-dot(run.u, g))}` : "is right";
    const length = norm(corectron.next);
    const onsWeights = ons.projected
      ? `Its step reaches length ${number(norm(ons.y))} and is projected back onto the ball.`
      : `Its weights have length ${number(norm(ons.next))}, and it does not project.`;
    return [
      `Round ${t}. CoRectron ${verdict(corectron)}, and ν is ${number(corectron.nu)}.`,
      `Its weights ${corectron.mistake ? "move to" : "stay at"} length ${number(length)},`,
      `${length > 1 ? "outside" : "inside"} the ball. ONS ${verdict(ons)}. ${onsWeights}`,
      `The regret so far is ${number(corectron.regret)} for CoRectron`,
      `and ${number(ons.regret)} for ONS.`,
    ].join(" ");
  }

  function show() {
    const t = Number(round.value);
    const [corectron, ons] = [run.corectron[t - 1], run.ons[t - 1]];
    const [x, y] = Panels.actions(picture("actions"), run, t);
    part("handle").style.left = `${(100 * x) / Sketch.WIDTH}%`;
    part("handle").style.top = `${(100 * y) / Sketch.HEIGHT}%`;
    for (const name of ["corectron", "ons", "regret"]) Panels[name](picture(name), run, t);

    showValue(round, `${t} of ${round.max}`);
    showValue(angle, `${angle.value}°`);
    for (const slider of [lam, eps]) showValue(slider, regulariser(slider));
    showNumbers("corectron", { nu: number(corectron.nu), length: number(norm(corectron.next)) });
    showNumbers("ons", { projections: ons.projections, length: number(norm(ons.next)) });
    showNumbers("regret", { corectron: number(corectron.regret), ons: number(ons.regret) });
    part("status").textContent = describe(t, corectron, ons);

    // A button that was truly disabled would drop the keyboard's focus.
    part("back").setAttribute("aria-disabled", t === 1);
    part("forward").setAttribute("aria-disabled", t === Number(round.max));
    part("mistake").setAttribute("aria-disabled", !nextMistake());
  }

  function goTo(t) {
    round.value = t; // which the slider keeps within its range
    show();
  }

  function pause() {
    clearInterval(timer);
    timer = null;
    part("play").textContent = "Play";
    part("status").removeAttribute("aria-busy");
  }

  function play() {
    if (round.value === round.max) goTo(1);
    part("play").textContent = "Pause";
    part("status").setAttribute("aria-busy", true); // or a screen reader would read out every round
    timer = setInterval(() => {
      goTo(Number(round.value) + 1);
      if (round.value === round.max) pause();
    }, 800);
  }

  function turnTowards(pointer) {
    const box = picture("actions").getBoundingClientRect();
    const x = pointer.clientX - (box.left + box.right) / 2;
    const y = (box.top + box.bottom) / 2 - pointer.clientY;
    angle.value = (Math.round((Math.atan2(y, x) * 180) / Math.PI) + 360) % 360;
    replay();
  }

  round.oninput = show;
  for (const slider of [angle, lam, eps]) slider.oninput = replay;
  part("play").onclick = () => (timer ? pause() : play());
  // Choosing a round by hand stops the play.
  round.addEventListener("input", pause);
  for (const name of ["back", "forward", "mistake", "reset"]) part(name).addEventListener("click", pause);
  part("back").onclick = () => goTo(Number(round.value) - 1);
  part("forward").onclick = () => goTo(Number(round.value) + 1);
  part("mistake").onclick = () => goTo(nextMistake() || round.value);
  part("redraw").onclick = () => {
    seed += 1;
    replay();
  };
  part("reset").onclick = () => {
    seed = 1;
    for (const slider of sliders) slider.value = slider.defaultValue;
    replay();
  };
  part("handle").onpointerdown = (event) => event.target.setPointerCapture(event.pointerId);
  part("handle").onpointermove = (event) => {
    if (event.target.hasPointerCapture(event.pointerId)) turnTowards(event);
  };

  replay();
  document.getElementById("explorer").hidden = false;
})();
