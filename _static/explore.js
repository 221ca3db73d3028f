// Each explorable figure arrives with all its frames drawn. The slider only chooses which one is seen.
document.addEventListener("DOMContentLoaded", () => {
  for (const figure of document.querySelectorAll(".sb-explore")) {
    const frames = figure.querySelectorAll(".sb-frame");
    const slider = figure.querySelector("input");
    const show = () => {
      frames.forEach((frame, index) => (frame.hidden = index !== slider.valueAsNumber));
      const value = frames[slider.valueAsNumber].dataset.value;
      figure.querySelector("output").textContent = value;
      slider.setAttribute("aria-valuetext", value);
    };
    slider.addEventListener("input", show);
    figure.querySelector(".sb-control").hidden = false;
    show();
  }
});
