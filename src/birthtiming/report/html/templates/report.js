"use strict";
const articles = [...document.querySelectorAll("article")];
const onlyDiffers = document.getElementById("only-differs");

function show(article, dataset) {
  article.querySelector("select").value = dataset;
  for (const view of article.querySelectorAll(".view")) view.hidden = view.dataset.dataset !== dataset;
}

// A link to a table opens it.
function open(hash) {
  const target = hash && document.getElementById(hash.slice(1));
  const details = target && (target.closest("details") || target.closest("article")?.querySelector("details.table"));
  if (details) details.open = true;
}

for (const control of document.querySelectorAll(".controls, .dataset")) control.hidden = false;
for (const article of articles) {
  article.querySelector("select").addEventListener("change", (event) => show(article, event.target.value));
}
document.getElementById("evidence")?.addEventListener("change", (event) => {
  for (const article of articles) {
    const views = [...article.querySelectorAll(".view")];
    const wanted = event.target.value && views.find((view) => view.dataset.evidence === event.target.value);
    show(article, (wanted || views[0]).dataset.dataset);
  }
});
onlyDiffers?.addEventListener("change", () => {
  document.body.classList.toggle("only-differs", onlyDiffers.checked);
  // An exhibit that differs only on another dataset would otherwise vanish.
  for (const article of onlyDiffers.checked ? articles : []) {
    const other = article.querySelector(".view:has(.differs)");
    if (other && !article.querySelector(".view:not([hidden]) .differs")) show(article, other.dataset.dataset);
  }
});
for (const link of document.querySelectorAll("a[href^='#']")) {
  link.addEventListener("click", () => {
    open(link.hash);
    if (link.dataset.dataset) show(document.querySelector(link.hash), link.dataset.dataset);
  });
}
open(location.hash);

// Paper has nothing to click on, so every table is printed.
let closed = [];
addEventListener("beforeprint", () => {
  closed = [...document.querySelectorAll("details:not([open])")];
  for (const details of closed) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of closed) details.open = false;
});

// The contents mark the last heading that the reader has passed.
const entries = [...document.querySelectorAll(".contents a")];
addEventListener("scroll", () => {
  const passed = entries.findLast((link) => document.querySelector(link.hash).getBoundingClientRect().top < innerHeight / 3);
  for (const link of entries) link.ariaCurrent = link === passed ? "location" : null;
}, { passive: true });
