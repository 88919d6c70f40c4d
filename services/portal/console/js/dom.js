// Builds elements. Strings only ever become text, so nothing that a user typed can become markup.

export function h(description, ...contents) {
  const [tag, ...classes] = description.split(".");
  const element = document.createElement(tag || "div");
  element.classList.add(...classes.filter(Boolean));
  for (const content of contents) {
    if (content?.constructor !== Object) continue;
    for (const [name, value] of Object.entries(content)) {
      if (name === "style") Object.assign(element.style, value);
      else if (name.startsWith("aria-")) element.setAttribute(name, value);
      else element[name] = value;
    }
  }
  element.append(...present(contents.filter((content) => content?.constructor !== Object)));
  return element;
}

const present = (contents) => contents.flat(3).filter((each) => each != null && each !== false);

// Replaces only the children that differ, so that a refresh takes no focus and drops no click.
export function fill(element, ...contents) {
  const fresh = [...h("div", present(contents)).childNodes];
  fresh.forEach((node, index) => {
    const old = element.childNodes[index];
    if (!old) element.append(node);
    else if (old.isEqualNode(node)) return;
    else if (isSameBox(old, node)) fill(old, [...node.childNodes]);
    else old.replaceWith(node);
  });
  while (element.childNodes.length > fresh.length) element.lastChild.remove();
}

// A control is never reused: its handler may belong to something else by now.
const isSameBox = (old, node) =>
  old instanceof HTMLElement &&
  !old.matches("button, select, input") &&
  old.cloneNode().isEqualNode(node.cloneNode());

// `subject` says what it acts on, for screen readers and so that `fill` tells two buttons apart.
export function button(label, onclick, { kind = "", subject = "" } = {}) {
  const named = subject ? { "aria-label": `${label} ${subject}` } : {};
  return h(`button.${kind}`, { type: "button", onclick }, named, label);
}

let fieldCount = 0;

export function field(label, control, hint) {
  control.id = `field-${++fieldCount}`;
  return h(".field", h("label", { htmlFor: control.id }, label), control, hint);
}

export function choice(options, onchange = null) {
  return h(
    "select",
    { onchange },
    options.map(([value, text]) => h("option", { value }, text)),
  );
}

export const badge = (tone, text) => h(`span.badge.${tone}`, text);

export const key = (look, text) => h("span", h(`i.key.${look}`), text);

export const link = (parts, text) => h("a", { href: address(...parts) }, text);

export const address = (...parts) => `#/${parts.map(encodeURIComponent).join("/")}`;

export const panel = (title, ...contents) =>
  h("section.panel", title && h("header", [title].flat().map(heading)), contents);

const heading = (part) => (typeof part === "string" ? h("h2", part) : part);

export const tile = (label, value, note, tone = "") =>
  h(`.tile.${tone}`, h("span.caption", label), h("b", value), h("small", note));
