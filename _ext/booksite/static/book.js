// Let the keyboard reach whatever scrolls sideways.
function markScrollers() {
  for (const box of document.querySelectorAll("article :is(div.math, span.math, pre, .output, .proof, dt.sig)")) {
    if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
  }
}
addEventListener("load", () => {
  Promise.resolve(window.MathJax?.startup?.promise).then(() => {
    new ResizeObserver(markScrollers).observe(document.querySelector("article") ?? document.body);
  });
});
