// SPDX-License-Identifier: LGPL-2.1-or-later
// @ts-check
// Keeps the picture, the answer and the chart in step with the controls.

import {drawChart} from "./chart.js";
import {byId, digitsFor, fillTable, make, parameterSlider, setText, shown, valueAt} from "./controls.js";
import {Picture} from "./picture.js";
import {colorBar} from "./raster.js";
import {getAnswers, getModel, getScene, getTriangles, oneAtATime} from "./server.js";

/** @typedef {import("./server.js").Answer} Answer @typedef {import("./server.js").Scene} Scene */

/** @param {unknown} error */
function fail(error) {
  byId("failure", HTMLElement).hidden = false;
  setText("failure", error instanceof Error ? error.message : String(error));
}

const [model, triangles] = await Promise.all([getModel(), getTriangles()]).catch(error => {
  fail(error);
  throw error;
});
const dimension = model.lower.length;
const canvas = byId("picture", HTMLCanvasElement), picture = new Picture(canvas, model, triangles);
const chart = byId("chart", SVGSVGElement);
const [view, source, output, along] = ["view", "source", "output", "along"].map(id => byId(id, HTMLSelectElement));
const [sampled, deformed] = ["sampled", "deformed"].map(id => byId(id, HTMLInputElement));

const mu = [...model.start];
let frame = model.in_time ? model.frames - 1 : 0;

// The last of each that has come.
/** @type {Scene | undefined} */
let reduced;
/** @type {Scene | undefined} */
let full;
/** @type {{rows: number[][], answers: Answer[]}} */
let curve = {rows: [], answers: []};

// The sampled points lie in the undeformed shape.
const question = () => ({
  parameters: [[...mu]], frame, view: view.selectedIndex, deformed: deformed.checked && !sampled.checked});
const isSame = (/** @type {unknown} */ a, /** @type {unknown} */ b) => JSON.stringify(a) === JSON.stringify(b);
const duration = (/** @type {number} */ seconds) => seconds < 1e-3 ? `${shown(seconds * 1e6, 3)}\u00a0µs` :
  seconds < 1 ? `${shown(seconds * 1e3, 3)}\u00a0ms` : `${shown(seconds, 3)}\u00a0s`;

/** The full solve's answer, while the sliders stay where it was made. */
const truth = () => isSame(full?.answer.mu, reduced?.answer.mu) ? full?.answer : undefined;

/** @param {Answer} answer @param {string} name */
const valueOf = (answer, name) => answer.history ? answer.history.outputs[name][frame] : answer.outputs[name];

/** @param {Scene} a @param {Scene} b @returns {Scene} */
function differenceOf(a, b) {
  const errors = Float64Array.from(a.values, (value, i) =>
    a.lowest - b.lowest + value * (a.highest - a.lowest) - b.values[i] * (b.highest - b.lowest));
  const lowest = errors.reduce((x, y) => Math.min(x, y)), highest = errors.reduce((x, y) => Math.max(x, y));
  return {...a, lowest, highest, values: Float32Array.from(errors, error => (error - lowest) / (highest - lowest || 1))};
}

function showPicture() {
  if (!reduced) return;
  const other = reduced.values.length && full?.values.length && isSame(full.question, reduced.question) ? full : undefined;
  source.parentElement?.toggleAttribute("hidden", !other);
  const scene = !other || source.value === "reduced" ? reduced :
    source.value === "full" ? other : differenceOf(reduced, other);
  deformed.disabled = sampled.checked;
  picture.show({...scene, sampled: sampled.checked ? scene.sampled : new Float32Array()});

  const noise = 1e-9 * (scene.highest - scene.lowest);
  const [lowest, highest] = [scene.lowest, scene.highest].map(value =>
    shown(scene.values.length ? (Math.abs(value) < noise ? 0 : value) : null, digitsFor(scene.lowest, scene.highest)));
  setText("lowest", lowest);
  setText("highest", highest);
  setText("magnification", scene.magnification > 0 ? `× ${shown(scene.magnification, 3)}` : "");
  canvas.ariaLabel = `The shape, with ${view.value} from ${lowest} to ${highest}`;
}

/** @param {Answer} answer */
function showAnswer(answer) {
  const exact = truth();
  setText("status", answer.status.replace("_", " "));
  byId("status", HTMLElement).className = answer.status;
  setText("message", answer.message ?? "");
  byId("message", HTMLElement).hidden = !answer.message;
  fillTable(byId("outputs", HTMLTableElement), [
    ["Output", "Model", "Bound", ...exact ? ["Full"] : []],
    ...model.outputs.map(name => [
      name, shown(valueOf(answer, name)), shown(answer.output_bounds?.[name], 2).replace(/^\d/, "± $&"),
      ...exact ? [shown(valueOf(exact, name))] : []])]);
  setText("accuracy", (answer.error_bound === null ? "No bound on the field's error." :
    `Bound on the field's relative error: ${shown(answer.error_bound, 2)}.`) + ` Took ${duration(answer.seconds)}.`);
  if (byId("full", HTMLElement).ariaDisabled !== "true")
    setText("comparison", exact ? exact.message ?? `The full solve took ${duration(exact.seconds)}.` : "");
  if (model.frames > 1) {
    const place = model.in_time ? `Time ${shown(answer.history?.time[frame])}, step ${frame}` : `Mode ${frame + 1}`;
    setText("frame-label", byId("frame", HTMLElement).ariaValueText = place);
  }
}

/** The parameter of the chart's axis. For the time, there is none. */
const chartRange = () => model.parameters[along.selectedIndex];

function showChart() {
  if (!reduced || byId("plot", HTMLElement).hidden) return;
  const {answer} = reduced, exact = truth(), d = along.selectedIndex, name = model.outputs[output.selectedIndex];
  if (chartRange()) {
    const sample = (/** @type {Answer} */ of) => ({x: of.mu[d], y: of.outputs[name], bound: of.output_bounds?.[name]});
    const isCurrent = isSame(curve.rows[0], answer.mu.map((value, i) => i === d ? chartRange().lower : value)) &&
      curve.rows[curve.rows.length - 1][d] === chartRange().upper;
    chart.ariaBusy = String(!isCurrent);
    if (isCurrent)
      drawChart(chart, name, chartRange(), {curve: curve.answers.map(sample), here: sample(answer), truth: exact ? [sample(exact)] : []});
    else askForCurveSoon();
    return;
  }
  const samples = (/** @type {Answer | undefined} */ of) => of?.history?.time.map((x, k) =>
    ({x, y: of.history?.outputs[name][k] ?? null, bound: of.output_bounds?.[name]})) ?? [];
  const run = samples(answer);
  chart.ariaBusy = "false";
  drawChart(chart, name, {name: "time", lower: 0, upper: run.at(-1)?.x ?? 1, logarithmic: false},
            {curve: run, here: run[frame] ?? {x: 0, y: null}, truth: samples(exact)});
}

function showAll() {
  if (!reduced) return;
  byId("failure", HTMLElement).hidden = true;
  showPicture();
  showAnswer(reduced.answer);
  showChart();
  canvas.dispatchEvent(new Event("drawn"));
}

const askForPicture = oneAtATime(async () => {
  reduced = await getScene("reduced", question(), dimension);
  showAll();
  // Without a new solve, the program has another view or mode of the last full one.
  if (full && truth() && !isSame(full.question, reduced.question) && (!model.in_time || full.question.frame === frame))
    askForFullSolve();
}, fail);

const askForFullSolve = oneAtATime(async () => {
  const button = byId("full", HTMLElement);
  button.ariaDisabled = "true";
  setText("comparison", "Solving on the whole mesh …");
  full = await getScene("full", question(), dimension).finally(() => {
    button.ariaDisabled = "false";
    setText("comparison", "");
  });
  showAll();
}, fail);

const askForCurve = oneAtATime(async () => {
  const range = chartRange(), d = along.selectedIndex;
  if (!range || !reduced) return;
  // A slow model gets fewer points.
  const n = Math.max(8, Math.min(60, Math.floor(1 / reduced.answer.seconds))), base = reduced.answer.mu;
  const rows = Array.from({length: n + 1}, (_, k) => base.map((value, i) => i === d ? valueAt(range, k / n) : value));
  curve = {rows, answers: await getAnswers(rows)};
  showChart();
}, fail);

/** The picture comes first, so the curve waits for the slider to rest. */
let curveTimer = 0;
function askForCurveSoon() {
  clearTimeout(curveTimer);
  curveTimer = setTimeout(askForCurve, 120);
}

function addControls() {
  byId("parameters", HTMLElement).append(...model.parameters.map((range, d) =>
    parameterSlider(`parameter-${d}`, range, mu[d], value => {
      mu[d] = value;
      askForPicture();
    })));
  if (model.frames > 1) {
    const slider = make("input", {id: "frame", type: "range", max: String(model.frames - 1), value: String(frame)});
    slider.addEventListener("input", () => {
      frame = slider.valueAsNumber;
      askForPicture();
    });
    byId("frames", HTMLElement).append(
      make("div", {className: "slider"}, make("label", {id: "frame-label", htmlFor: "frame"}), slider));
  }

  view.append(...model.views.map(name => new Option(name)));
  output.append(...model.outputs.map(name => new Option(name)));
  along.append(...model.parameters.map(({name}) => new Option(model.in_time ? `${name}, at the end` : name)));
  if (model.in_time) along.append(new Option("time", "time", true, true));
  byId("plot", HTMLElement).hidden = output.length === 0 || along.length === 0;
  deformed.parentElement?.toggleAttribute("hidden", !model.deforms);

  for (const control of [view, deformed, sampled]) control.addEventListener("change", askForPicture);
  for (const control of [source, sampled, output, along]) control.addEventListener("change", showAll);
  byId("full", HTMLElement).addEventListener("click", askForFullSolve);
  byId("closer", HTMLElement).addEventListener("click", () => picture.zoom(1.5));
  byId("farther", HTMLElement).addEventListener("click", () => picture.zoom(1 / 1.5));
  byId("whole", HTMLElement).addEventListener("click", () => picture.showWhole());
  addEventListener("resize", showChart);
}

const count = (/** @type {number} */ n) => n.toLocaleString("en");
setText("title", document.title = model.title);
setText("sizes", `${model.program}: ${count(model.model.modes)} modes and ` +
  `${count(model.model.sampled_points)} sampled points stand in for ${count(model.dofs)} unknowns.`);
setText("keys", (dimension === 3 ? "Drag or use the arrow keys to turn the picture, and add Shift to move it." :
  "Drag or use the arrow keys to move the picture.") + " The wheel, + and − zoom.");
byId("colors", HTMLCanvasElement).getContext("2d")?.putImageData(colorBar(), 0, 0);
addControls();
askForPicture();
