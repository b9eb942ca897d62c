// The chart of the days. Each source is a box in its own colour, clipped to the outline of its bars.

const DAY_MS = 86400000;
const MOST_DATE_LABELS = 13;

function outlined(className, shares) {
  const percent = (share) => `${(100 * share).toFixed(3)}%`;
  const corners = Array.from(shares, (share, day) =>
    [day, day + 1].map((edge) => `${percent(edge / shares.length)} ${percent(1 - share)}`),
  );
  const box = element("i", className);
  box.style.clipPath = `polygon(0 100%, ${corners.join()}, 100% 100%)`;
  return box;
}

function placed(text, side, share) {
  const label = element("span", "", text);
  label.style[side] = `${100 * share}%`;
  return label;
}

// Months, or days in a short span; as many as there is room for.
function dateLabels({ first, count }, width) {
  const dates = Array.from({ length: count }, (_, day) => new Date(Date.parse(first) + day * DAY_MS));
  const byMonth = count > 62;
  const format = { timeZone: "UTC", month: "short" };
  if (!byMonth) format.day = "numeric";
  if (count > 400) format.year = "2-digit";
  const starts = [...dates.keys()].filter((day) => !byMonth || dates[day].getUTCDate() === 1);
  const every = Math.ceil(starts.length / Math.min(MOST_DATE_LABELS, width / 48));
  return starts
    .filter((day, index) => index % every === 0 && day / count < 1 - 24 / width)
    .map((day) => placed(dates[day].toLocaleDateString("en-GB", format), "left", day / count));
}

function addDays(days) {
  const chart = document.querySelector(".day-chart");
  document.addEventListener("choice", ({ detail: name }) => {
    const sum = new Float64Array(days.count);
    const stacks = days.sources.flatMap((source, carrier) => {
      const weight = days.names[name.id][carrier];
      if (!weight) return [];
      sum.forEach((_, day) => (sum[day] += weight * days.values[carrier * days.count + day]));
      return { source, top: sum.slice() };
    });
    const highest = Math.max(...sum) || 1;
    const power = 10 ** Math.floor(Math.log10(highest / 2));
    const step = power * [1, 2, 5, 10].find((each) => highest / (each * power) <= 5);
    const lines = Math.ceil(highest / step);
    const ticks = Array.from({ length: lines + 1 }, (_, line) =>
      placed(written(line * step), "bottom", line / lines),
    );
    const bars = stacks.reverse().map(({ source, top }) =>
      outlined(source, top.map((value) => value / (lines * step))),
    );
    chart.style.setProperty("--lines", lines);
    chart.replaceChildren(
      element("div", "bars", ...ticks, ...bars),
      element("div", "wet", outlined("", days.wet)),
      element("div", "dates", ...dateLabels(days, chart.clientWidth - 50)),
    );
  });
}
