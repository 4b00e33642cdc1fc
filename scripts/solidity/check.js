// @ts-check
// Runs solc's model checker on one contract, and compares its findings with the contract's comments.
const { readFileSync } = require("node:fs");
const { compile } = require("solc");
const { smtCallback } = require("solc/smtchecker");
const { availableSolvers, smtSolver } = require("solc/smtsolver");

/** @type {string} */
const content = readFileSync(process.argv[2], "utf8");
/** @type {object} */
const modelChecker = { engine: "chc", solvers: ["smtlib2"], targets: ["assert"], showProvedSafe: true };
/** @type {string} */
const request = JSON.stringify({ language: "Solidity", sources: { main: { content } }, settings: { modelChecker } });
/** @type {{message: string, sourceLocation?: {start: number}}[]} */
const findings = JSON.parse(compile(request, { smtSolver: smtCallback(smtSolver, availableSolvers[0]) })).errors ?? [];

/** @type {(offset: number) => number} */
const lineAt = (offset) => Buffer.from(content).subarray(0, offset).toString().split("\n").length;
/** @type {Record<string, string>} */
const wanted = { holds: "is safe", fails: "violation happens here" };

for (const [index, line] of content.split("\n").entries()) {
  const claim = /\/\/ (holds|fails)/.exec(line)?.[1];
  if (!claim) continue;
  const here = findings.filter(({ sourceLocation }) => sourceLocation && lineAt(sourceLocation.start) === index + 1);
  const agrees = here.some(({ message }) => message.includes(wanted[claim]));
  console.log(`line ${index + 1} ${claim}: ${agrees ? "confirmed" : "NOT confirmed"}`);
  if (!agrees) process.exitCode = 1;
}
