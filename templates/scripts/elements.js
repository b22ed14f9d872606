// Text is only ever added as text nodes, so markup in a cell stays text.
function filledIn(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function element(tag, attributes = {}, ...children) {
  // On Back, a browser would put old values in the fields without telling the script.
  const unremembered = tag === "input" ? { autocomplete: "off" } : {};
  return filledIn(document.createElement(tag), { ...unremembered, ...attributes }, children);
}

function shape(tag, attributes = {}, ...children) {
  return filledIn(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function button(text, onClick, attributes = {}) {
  const made = element("button", { type: "button", ...attributes }, text);
  made.addEventListener("click", onClick);
  return made;
}

function clamped(value, least, most) {
  return Math.min(Math.max(value, least), most);
}
