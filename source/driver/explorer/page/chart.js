// SPDX-License-Identifier: LGPL-2.1-or-later
// @ts-check
// One output along a parameter or the time, with its bounds.

import {digitsFor, fractionAt, shown, valueAt} from "./controls.js";

/** @typedef {{x: number, y: number | null, bound?: number | null}} Sample */

/** @param {string} tag @param {Record<string, string | number>} attributes */
function shape(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return element;
}

/**
 * The stretches between the samples that have no value.
 * @param {Sample[]} samples
 */
function stretchesOf(samples) {
  /** @type {{x: number, y: number, bound: number}[][]} */
  const stretches = [[]];
  for (const {x, y, bound} of samples)
    if (y === null) stretches.push([]);
    else stretches[stretches.length - 1].push({x, y, bound: bound ?? 0});
  return stretches.filter(stretch => stretch.length > 0);
}

/**
 * A few round numbers.
 * @param {number} low @param {number} high
 */
function ticksIn(low, high) {
  const unit = 10 ** Math.floor(Math.log10((high - low) / 2));
  const step = unit * ([1, 2, 5].find(factor => (high - low) / (factor * unit) < 5.5) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({length: Math.floor(high / step) - first + 1}, (_, i) => (first + i) * step);
}

/**
 * @param {SVGSVGElement} svg @param {string} name the output's
 * @param {import("./server.js").Range} range
 * @param {{curve: Sample[], here: Sample, truth: Sample[]}} samples The truth is of a full solve.
 */
export function drawChart(svg, name, range, {curve, here, truth}) {
  let low = Infinity, high = -Infinity;
  for (const {y, bound} of stretchesOf([...curve, here, ...truth]).flat()) {
    low = Math.min(low, y - bound);
    high = Math.max(high, y + bound);
  }
  svg.ariaLabel = `${name} along ${range.name}`;
  svg.replaceChildren();
  if (low > high) return;
  svg.ariaLabel += `, from ${shown(low)} to ${shown(high)}`;
  const margin = Math.max(0.05 * (high - low), 1e-9 * Math.abs(high)) || 1;
  [low, high] = [low - margin, high + margin];

  const ticks = ticksIn(low, high), labels = ticks.map(tick => shown(tick, digitsFor(low, high)));
  const left = 14 + 7.5 * Math.max(...labels.map(label => label.length)), right = svg.clientWidth - 10;
  const top = 10, bottom = svg.clientHeight - 38;
  const toX = (/** @type {number} */ x) => left + (right - left) * fractionAt(range, x);
  const toY = (/** @type {number} */ y) => bottom - (bottom - top) * (y - low) / (high - low);
  const path = (/** @type {{x: number, y: number}[]} */ points) =>
    "M" + points.map(({x, y}) => `${toX(x).toFixed(1)},${toY(y).toFixed(1)}`).join("L");

  ticks.forEach((tick, i) => svg.append(
    shape("line", {class: "grid", x1: left, x2: right, y1: toY(tick), y2: toY(tick)}),
    shape("text", {x: left - 8, y: toY(tick) + 4, "text-anchor": "end"}, labels[i])));
  ["start", "middle", "end"].forEach((anchor, i) => svg.append(
    shape("text", {x: left + (right - left) * i / 2, y: bottom + 16, "text-anchor": anchor},
          shown(valueAt(range, i / 2), digitsFor(range.lower, range.upper)))));
  svg.append(shape("text", {x: (left + right) / 2, y: bottom + 33, "text-anchor": "middle"}, range.name));

  for (const stretch of stretchesOf(curve)) {
    const edge = (/** @type {number} */ side) => stretch.map(({x, y, bound}) => ({x, y: y + side * bound}));
    svg.append(shape("path", {class: "band", d: path([...edge(1), ...edge(-1).reverse()])}),
               shape("path", {class: "curve", d: path(stretch)}));
  }
  for (const stretch of stretchesOf(truth))
    svg.append(stretch.length > 1 ? shape("path", {class: "truth", d: path(stretch)}) :
      shape("circle", {class: "truth", cx: toX(stretch[0].x), cy: toY(stretch[0].y), r: 8}));
  if (here.y !== null) svg.append(shape("circle", {class: "here", cx: toX(here.x), cy: toY(here.y), r: 4.5}));
}
