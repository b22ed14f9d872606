// Words and numbers as the rest of the report prints them; see report/figures.py.
const language = { strings: {}, thousands: "," };

function t(english, values = {}) {
  return (language.strings[english] ?? english).replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

function grouped(number) {
  return String(number).replace(/\d+/, whole => whole.replace(/\B(?=(\d{3})+$)/g, language.thousands));
}

// JavaScript rounds an exact tie up, where Python rounds it to the even digit.
function tieBroken(value, exact, digits) {
  const isTie = new RegExp(`^\\d{${digits}}50*$`).test(exact.replace(/^-|e.*|\./g, ""));
  return isTie && exact.replace(/^-|\./g, "")[digits - 1] % 2 === 0 ? value * (1 - 1e-15) : value;
}

function withDecimals(value, decimals) {
  const exact = value.toFixed(100);
  return tieBroken(value, exact, exact.replace("-", "").indexOf(".") + decimals).toFixed(decimals);
}

function withDigits(value, digits) {
  return tieBroken(value, value.toExponential(100), digits).toExponential(digits - 1);
}

function figure(value, digits = 3) {
  if (!value || !isFinite(value)) return value ? "∞" : "0";
  while (value < 1 && digits < 9 && Number(withDigits(value, digits)) === 1) digits += 1;
  const [mantissa, exponent] = withDigits(value, digits).split("e");
  const power = Number(exponent);
  if (power < -2 || power >= 7) return `${mantissa.replace("-", "−")}e${power}`;
  return grouped(withDecimals(value, Math.max(0, digits - 1 - power))).replace("-", "−");
}

function plain(value) {
  const rounded = Number(value.toPrecision(12));
  return rounded && rounded < 0.001 ? rounded.toExponential() : String(rounded);
}

function percent(share) {
  const size = share * 100;
  if (size > 0 && size < 0.01) return "<\u00a00.01\u00a0%";
  let decimals = size >= 9.95 || !size ? 0 : size >= 0.1 ? 1 : 2;
  while (size < 100 - 1e-9 && decimals < 6 && Number(withDecimals(size, decimals)) === 100) decimals += 1;
  return `${grouped(withDecimals(size, decimals))}\u00a0%`;
}

function tellingDigits(values) {
  const distinct = digits => new Set(values.map(value => withDigits(value, digits))).size;
  return [3, 4].find(digits => distinct(digits) === distinct(7)) ?? 5;
}

function isClose(first, second, tolerance) {
  return Math.abs(first - second) <= tolerance * Math.max(Math.abs(first), Math.abs(second));
}
