// What every page needs, and the theme has no setting for.
"use strict";

// On paper nothing can be unfolded, and the dark theme's pale ink cannot be read.
addEventListener("beforeprint", () => {
  const folds = document.querySelectorAll("details:not([open], .plumbing)");
  const settings = document.documentElement.dataset;
  const { theme } = settings;
  for (const fold of folds) fold.open = true;
  settings.theme = "light";
  const restore = () => {
    for (const fold of folds) fold.open = false;
    settings.theme = theme;
  };
  addEventListener("afterprint", restore, { once: true });
});

// A hit of search.js names a passage and some words. Mark the words, and bring one into view.
addEventListener("load", async () => {
  const words = new URLSearchParams(location.search).get("words");
  if (!words) return;
  await window.MathJax?.startup?.promise;
  const article = document.querySelector("article");
  for (const word of words.split(" ")) _highlightText(article, word, "highlighted");
  const word = article.querySelector(":target .highlighted") ?? article.querySelector(".highlighted");
  if (!word) return;
  for (const fold of document.querySelectorAll("details")) {
    if (fold.contains(word)) fold.open = true;
  }
  word.scrollIntoView({ block: "center", behavior: "instant" });
});

// On a phone the contents are in a drawer, which would go on covering the chosen section.
addEventListener("click", ({ target }) => target.closest("dialog a")?.closest("dialog").close());
