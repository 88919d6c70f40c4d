// Builds elements. Text is only ever set as text.

import { watch } from "./state.js";

const SVG = "http://www.w3.org/2000/svg";

/** h("a.button.quiet", { href, onclick }, ...children). Empty children and attributes are left out. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, rest);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return element;
}

function symbol(kind, name) {
  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("class", kind);
  svg.setAttribute("aria-hidden", "true");
  svg.appendChild(document.createElementNS(SVG, "use")).setAttribute("href", `#${kind}-${name}`);
  return svg;
}

export const icon = (name) => symbol("icon", name);
export const picture = (name) => symbol("picture", name);

export const button = (kind, label, onclick, iconName) =>
  h(`button.button.${kind}`, { type: "button", onclick }, iconName && icon(iconName), label);

/** A line of a list that leads somewhere: `attributes` has an href or an onclick. */
export const row = (iconName, label, detail, attributes) =>
  h(
    attributes.href ? "a.row" : "button.row",
    attributes,
    icon(iconName),
    h("span.grow", h("span.label", label), detail && h("span.detail", detail)),
    icon("next"),
  );

/** Keeps `element` drawn as the state changes, for as long as it is on the page. */
export function live(element, keys, draw) {
  fill(element, draw());
  const stop = watch(keys, () => {
    if (!element.isConnected) return stop();
    const fresh = h("div", draw());
    // Left alone if the same, so that neither focus nor a tap under way is lost.
    if (fresh.innerHTML !== element.innerHTML) fill(element, [...fresh.childNodes]);
  });
  return element;
}

/** Radio buttons. `options` are [value, label, detail]. */
export function choices(kind, legend, options, chosen, choose) {
  const option = ([value, label, detail]) =>
    h(
      "label",
      h("input", { type: "radio", name: legend, checked: value === chosen, onchange: () => choose(value) }),
      h("span.grow", h("span.label", label), detail && h("span.detail", detail)),
    );
  return h(`fieldset.${kind}`, h("legend", legend), h("div", options.map(option)));
}
