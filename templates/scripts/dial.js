// One figure, set by a slider or typed. The slider stops at round values, and at the documented one.
class Dial {
  constructor({ owner, name, unit, documented, remark, stops, most, onChange }) {
    Object.assign(this, { unit, documented, most, onChange });
    this.stops = [...stops.filter(stop => !isClose(stop, documented, 1e-9)), documented].sort((a, b) => a - b);
    const label = `${owner}: ${name}`;
    this.slider = element("input", { type: "range", min: 0, max: this.stops.length - 1, "aria-label": label });
    this.field = element("input", { type: "text", inputmode: "decimal", "aria-label": `${label} ${unit}`.trim() });
    this.problem = element("span", { class: "problem", role: "alert" });
    const was = element("span", { class: "was" }, remark || t("documented: {value}", { value: `${plain(documented)} ${unit}` }));
    this.element = element("div", { class: "dial" },
      element("span", { class: "name" }, name), this.field, element("span", { class: "unit" }, unit), this.slider, was, this.problem);
    this.slider.addEventListener("input", () => this.set(this.stops[this.slider.value]));
    this.field.addEventListener("input", () => this.read());
    this.field.addEventListener("focus", () => { this.atFocus = this.value; });
    this.show(documented);
  }

  get isChanged() {
    return this.value !== this.documented;
  }

  read() {
    const text = this.field.value;
    const value = numberIn(text, this.unit);
    if (value <= this.most) return this.set(plain(value) === plain(this.documented) ? this.documented : value, text);
    // The start of the text was a number, but not the one that was meant.
    this.set(this.atFocus ?? this.value, text);
    this.field.setAttribute("aria-invalid", "true");
    this.problem.textContent = t("Write a number from 0 to {most}. The results use {value}.", { most: this.most, value: plain(this.value) });
  }

  set(value, text) {
    this.show(value, text);
    this.onChange();
  }

  show(value, text = plain(value)) {
    this.value = value;
    if (this.field.value !== text) this.field.value = text;
    this.field.removeAttribute("aria-invalid");
    this.problem.textContent = "";
    this.slider.value = this.stops.findLastIndex(stop => stop <= value);
    this.slider.setAttribute("aria-valuetext", `${plain(value)} ${this.unit}`);
    this.element.classList.toggle("changed", this.isChanged);
  }
}

// NaN for anything unclear, such as "1,000", where the comma may part decimals or thousands.
function numberIn(text, unit) {
  const [, digits, given] = /^((?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)\s*(.*)$/.exec(text.trim().toLowerCase()) ?? [];
  if (!digits || (unit === "/h" && /^[1-9]\d{0,2},\d{3}$/.test(digits))) return NaN;
  const factors = new Map([["", 1], [unit, 1], ...{ "/h": [["fit", 1e-9]], "": [["%", 0.01]], "%": [] }[unit]]);
  const number = Number(digits.replace(",", "."));
  return factors.get(given) === 1 ? number : Number((number * factors.get(given)).toPrecision(15));
}

function coverageStops() {
  const nines = [99.1, 99.2, 99.3, 99.4, 99.5, 99.6, 99.7, 99.8, 99.9, 99.95, 99.99, 100];
  return [...Array(100).keys(), ...nines];
}

// Zero, and round values by powers of ten.
function levelStops(least, most) {
  const stops = [0];
  for (let power = Math.floor(Math.log10(least)); power <= Math.log10(most); power++) {
    stops.push(...[1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8].map(step => Number(`${step}e${power}`)));
  }
  return stops.filter(stop => stop <= most);
}
