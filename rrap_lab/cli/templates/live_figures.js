// Draw each Plotly figure in place of its still one, as it comes near the window.
const NEAR = "600px";

async function draw(figure) {
  const plot = JSON.parse(figure.querySelector("script").textContent);
  const box = document.createElement("div");
  plot.layout = { ...plot.layout, width: undefined, autosize: true };
  if (matchMedia("(pointer: coarse)").matches) {
    plot.layout.dragmode = false; // or a finger could not scroll past it
  }
  box.className = "plot";
  box.style.height = `${plot.layout.height ?? 450}px`;
  figure.append(box);
  figure.classList.add("drawn");
  try {
    await Plotly.newPlot(box, plot);
  } catch (error) {
    box.remove();
    figure.classList.remove("drawn");
    throw error;
  }
}

const watcher = new IntersectionObserver(
  (entries) => {
    for (const entry of entries.filter((entry) => entry.isIntersecting)) {
      watcher.unobserve(entry.target);
      draw(entry.target);
    }
  },
  { rootMargin: NEAR },
);
if (window.Plotly) {
  document.querySelectorAll("figure.live").forEach((figure) => watcher.observe(figure));
}
