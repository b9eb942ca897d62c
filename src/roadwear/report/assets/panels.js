// Elements, numbers and legends. Text only ever goes in as text, since road names can hold anything.

const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function written(value, hasSign = false, digits = 3) {
  const size = Math.abs(value);
  const text =
    size && (size < 1e-4 || size >= 1e12)
      ? size.toExponential(digits - 1).replace(/\.?0*e\+?/, "e")
      : size.toLocaleString("en-GB", { maximumSignificantDigits: digits });
  return (value < 0 ? "−" : hasSign && value > 0 ? "+" : "") + text;
}

const whole = (count) => Math.round(count).toLocaleString("en-GB");
const amount = (value, name, hasSign) => `${written(value, hasSign, name.digits)}\u00a0${name.unit}`;

function legend(layer, what, name, per, isChange) {
  const { breaks, colours } = layer.scale;
  const isZero = (value) => Math.abs(value) < 1e-200;
  const swatches = colours.map((colour, index) => {
    const swatch = element("li", "");
    swatch.style.background = colour;
    if (index < breaks.length && !isZero(breaks[index])) {
      swatch.append(element("span", "", written(breaks[index], isChange)));
    } else if (!breaks.length || (isZero(breaks[index]) && breaks[index] > 0)) {
      swatch.append(element("span", "zero", "0"));
    }
    return swatch;
  });
  const caption = ` ${isChange ? "change in " : ""}${name.label}, ${name.unit} per ${per} a year`;
  const heading = element("p", "", element("strong", "", `${what}:`), caption);
  return element("div", "legend", heading, element("ol", "", ...swatches));
}
