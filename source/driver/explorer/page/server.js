// SPDX-License-Identifier: LGPL-2.1-or-later
// @ts-check
// The questions that the program answers. doc/architecture.md has their formats.

/**
 * @typedef {Record<string, number | null>} Outputs
 * @typedef {{mu: number[], status: string, message?: string, outputs: Outputs,
 *   output_bounds?: Outputs, error_bound: number | null, seconds: number,
 *   history?: {time: number[], outputs: Record<string, (number | null)[]>}}} Answer
 * @typedef {{parameters: number[][], frame?: number, view?: number, deformed?: boolean}} Question
 * @typedef {{answer: Answer, question: Question, points: Float32Array, sampled: Float32Array,
 *   values: Float32Array, lowest: number, highest: number, magnification: number}} Scene
 *   Its values go from 0 at the lowest to 1 at the highest.
 * @typedef {{name: string, lower: number, upper: number, logarithmic: boolean}} Range
 * @typedef {{program: string, title: string, dofs: number, parameters: Range[],
 *   model: {modes: number, sampled_points: number}, outputs: string[], views: string[],
 *   start: number[], frames: number, in_time: boolean, deforms: boolean,
 *   lower: number[], upper: number[], window: number[]}} Model
 */

/** @param {string} path @param {Question} [question] */
async function ask(path, question) {
  const response = await fetch(path, question && {
    method: "POST",
    headers: {"Content-Type": "application/json"},
    body: JSON.stringify(question),
  }).catch(() => {
    throw new Error("The program does not answer. Start it again, and open its address.");
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** @returns {Promise<Model>} */
export const getModel = async () => (await ask("model")).json();

export const getTriangles = async () =>
  new Uint32Array(await (await ask("triangles")).arrayBuffer());

/** @param {number[][]} parameters @returns {Promise<Answer[]>} */
export const getAnswers = async parameters => (await ask("outputs", {parameters})).json();

/**
 * @param {"reduced" | "full"} source @param {Question} question @param {number} dimension
 * @returns {Promise<Scene>}
 */
export async function getScene(source, question, dimension) {
  const bytes = await (await ask(source, question)).arrayBuffer();
  let end = 4 + new Uint32Array(bytes, 0, 1)[0];
  const head = JSON.parse(new TextDecoder().decode(bytes.slice(4, end)));
  const take = (/** @type {number} */ n) => new Float32Array(bytes, (end += 4 * n) - 4 * n, n);
  return {
    ...head,
    question,
    points: take(dimension * head.points),
    sampled: take(dimension * head.sampled),
    values: take(head.values),
  };
}

/**
 * A function that runs the task, or once more after it if it is under way. So a
 * slider never builds up a queue.
 * @param {() => Promise<void>} task @param {(error: unknown) => void} onError
 */
export function oneAtATime(task, onError) {
  let isRunning = false, isWanted = false;
  return async () => {
    isWanted = true;
    if (isRunning) return;
    for (isRunning = true; isWanted;) {
      isWanted = false;
      await task().catch(onError);
    }
    isRunning = false;
  };
}
