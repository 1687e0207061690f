// SPDX-License-Identifier: LGPL-2.1-or-later
// @ts-check
// Pieces of the page. Names come from users' files, and go in as text alone.

/**
 * @template {Element} T
 * @param {string} id @param {new () => T} type @returns {T}
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`The page lacks its ${id}.`);
  return found;
}

/** @param {string} id @param {string} text */
export function setText(id, text) {
  const element = byId(id, HTMLElement);
  // A screen reader would repeat a status that is set anew.
  if (element.textContent !== text) element.textContent = text;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @param {number | null | undefined} value */
export function shown(value, digits = 6) {
  if (value === null || value === undefined) return "–";
  const rounded = Number(value.toPrecision(digits)), size = Math.abs(rounded);
  return size !== 0 && (size < 1e-3 || size >= 10 ** Math.max(digits, 4)) ?
    rounded.toExponential().replace("e+", "e") : String(rounded);
}

/** So many digits tell apart values in this range, however far it lies from 0. */
export function digitsFor(/** @type {number} */ lower, /** @type {number} */ upper, digits = 4) {
  const offset = Math.max(Math.abs(lower), Math.abs(upper)) / (upper - lower);
  return Math.min(16, digits + (Number.isFinite(offset) ? Math.max(0, Math.floor(Math.log10(offset))) : 0));
}

/** @param {import("./server.js").Range} range @param {number} fraction */
export function valueAt({lower, upper, logarithmic}, fraction) {
  if (fraction === 0 || fraction === 1) return fraction ? upper : lower;
  return logarithmic ? lower * (upper / lower) ** fraction : lower + fraction * (upper - lower);
}

/** @param {import("./server.js").Range} range @param {number} value */
export function fractionAt({lower, upper, logarithmic}, value) {
  return (logarithmic ? Math.log(value / lower) / Math.log(upper / lower) : (value - lower) / (upper - lower)) || 0;
}

/**
 * A slider over the range, and a box that also takes values outside it.
 * @param {string} id @param {import("./server.js").Range} range @param {number} start
 * @param {(value: number) => void} onChange
 */
export function parameterSlider(id, range, start, onChange) {
  const steps = 200, digits = digitsFor(range.lower, range.upper);
  const slider = make("input", {id, type: "range", max: String(steps), disabled: range.lower === range.upper});
  const box = make("input", {type: "number", step: "any", ariaLabel: `${range.name}, as a number`});
  const show = (/** @type {number} */ value) => {
    slider.value = String(steps * fractionAt(range, value));
    slider.ariaValueText = box.value = String(value);
  };
  show(start);
  slider.addEventListener("input", () => {
    const fraction = slider.valueAsNumber / steps, exact = valueAt(range, fraction);
    const value = fraction % 1 ? Number(exact.toPrecision(digits)) : exact;
    slider.ariaValueText = box.value = String(value);
    onChange(start = value);
  });
  box.addEventListener("change", () => {
    if (Number.isFinite(box.valueAsNumber)) onChange(start = box.valueAsNumber);
    show(start);
  });
  return make("div", {className: "slider"}, make("label", {htmlFor: id}, range.name), box, slider);
}

/** @param {HTMLTableElement} table @param {string[][]} rows with the headings first */
export function fillTable(table, rows) {
  table.hidden = rows.length < 2;
  table.replaceChildren(...rows.map((row, i) => make("tr", {}, ...row.map((text, j) =>
    i > 0 && j > 0 ? make("td", {}, text) : make("th", {scope: i > 0 ? "row" : "col"}, text)))));
}
