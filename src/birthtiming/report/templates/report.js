"use strict";
const articles = [...document.querySelectorAll("article")];
const onlyDiffers = document.getElementById("only-differs");

function show(article, dataset) {
  article.querySelector("select").value = dataset;
  for (const view of article.querySelectorAll(".view")) view.hidden = view.dataset.dataset !== dataset;
}

for (const control of document.querySelectorAll(".controls, .dataset")) control.hidden = false;
for (const article of articles) {
  article.querySelector("select").addEventListener("change", (event) => show(article, event.target.value));
}
document.getElementById("evidence").addEventListener("change", (event) => {
  for (const article of articles) {
    const views = [...article.querySelectorAll(".view")];
    const wanted = event.target.value && views.find((view) => view.dataset.evidence === event.target.value);
    show(article, (wanted || views[0]).dataset.dataset);
  }
});
onlyDiffers.addEventListener("change", () => {
  document.body.classList.toggle("only-differs", onlyDiffers.checked);
  // An exhibit that differs only on another dataset would otherwise vanish.
  for (const article of onlyDiffers.checked ? articles : []) {
    const other = article.querySelector(".view:has(.differs)");
    if (other && !article.querySelector(".view:not([hidden]) .differs")) show(article, other.dataset.dataset);
  }
});
for (const link of document.querySelectorAll("a[data-dataset]")) {
  link.addEventListener("click", () => show(document.querySelector(link.hash), link.dataset.dataset));
}
