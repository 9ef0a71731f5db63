// Sphinx finds the pages that have the words. This ranks them, quotes a sentence of each, and links
// to that place. PASSAGES, the headings and paragraphs of each page, is from pages/search.py.
"use strict";

(() => {
  const stemmer = new Stemmer();
  const FORMULA = /\\\(.*?\\\)/g;
  const BETWEEN_SENTENCES = /(?<=[.?!])\s+(?=\p{Lu})/u;

  const wordsWith = (text, stem) =>
    splitQuery(text.replace(FORMULA, " ").toLowerCase())
      .filter((word) => word[0] === stem[0] && stemmer.stemWord(word).startsWith(stem));
  const stemsIn = (text, stems) => stems.filter((stem) => wordsWith(text, stem).length).length;

  // The page that teaches a thing names it in its title, or else in a heading, and mentions it often.
  // No number of mentions outweighs a heading.
  function weight(passages, stems) {
    const hits = passages.filter(({ text }) => stemsIn(text, stems) === stems.length);
    const inTitle = hits.includes(passages[0]);
    const inHeading = hits.some(({ heading }) => heading);
    return 100 * inTitle + 20 * inHeading + 20 * (hits.length / (hits.length + 10));
  }

  // The first whole sentence that has the most of the words. One under a heading has its words too.
  function excerpt(passages, stems) {
    let best = { sentence: "", merit: -1 };
    passages.forEach((passage, i) => {
      if (passage.heading) return;
      passage.text.split(BETWEEN_SENTENCES).forEach((sentence, j) => {
        const above = j === 0 && passages[i - 1]?.heading ? passages[i - 1] : null;
        const own = stemsIn(sentence, stems);
        const inherited = above ? stemsIn(above.text, stems) : 0;
        const whole = /^\P{Ll}.* .*[.?!]$/u.test(sentence);
        const merit = 4 * Math.max(own, inherited) + 2 * whole + (own >= inherited);
        const place = inherited > own ? above : own ? passage : null;
        if (merit > best.merit) best = { sentence, place, merit };
      });
    });
    return best;
  }

  function show({ page, title, anchor, description }, stems, typed) {
    const { sentence, place } = description ? { sentence: description } : excerpt(PASSAGES[page], stems);
    const words = new Set([...typed, ...stems.flatMap((stem) => wordsWith(place?.text ?? "", stem))]);
    const item = Search.output.appendChild(document.createElement("li"));
    const link = item.appendChild(document.createElement("a"));
    const marked = new URLSearchParams({ words: [...words].join(" ") });
    link.href = `${page}.html?${marked}${place ? `#${place.id}` : anchor}`;
    link.innerHTML = title;
    if (place?.heading && place !== PASSAGES[page][0]) link.append(` › ${place.text}`);
    const context = item.appendChild(document.createElement("p"));
    context.className = "context";
    context.textContent = sentence;
    MathJax.typeset([item]);
    for (const word of words) _highlightText(context, word, "highlighted");
  }

  Search.query = async (query) => {
    const parsed = Search._parseQuery(query);
    const [stems, typed] = [[...parsed[1]], [...parsed[3]]];
    localStorage.removeItem("sphinx_highlight_terms"); // each link says what to highlight

    // One hit for each page, and one for each name in the reference, which has a description.
    const hits = new Map();
    for (const [page, title, anchor, description, score] of Search._performSearch(...parsed)) {
      if (description) {
        hits.set(anchor, { page, title, anchor, description, weight: score });
      } else {
        const title = Search._index.titles[Search._index.docnames.indexOf(page)];
        hits.set(page, { page, title, anchor: "", weight: weight(PASSAGES[page], stems) });
      }
    }
    await MathJax.startup.promise;
    for (const hit of [...hits.values()].sort((a, b) => b.weight - a.weight)) show(hit, stems, typed);
    _finishSearch(hits.size);
  };
})();
