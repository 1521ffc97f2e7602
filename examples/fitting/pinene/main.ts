// `npm run example -- pinene`: Five rate constants of α-pinene, fitted to measurements.
// Fits the rate constants of model.ts by Levenberg–Marquardt, with the Jacobian that adgen wrote.
// The data and the starting point are those of M. Rosemblun, "Automatic Differentiation: Overview and
// Application to Systems of Parameterized Nonlinear Equations" (Rice University, CRPC-TR92267,
// 1992), which credits the data to Tjoa and Biegler.
import { lmder } from "adgen/solvers";
import { misfitJacobian } from "./model.ad.js";
import { misfit } from "./model.js";

const times: number[] = [0, 1230, 3060, 4920, 7800, 10680, 15030, 22620, 36420];
const measured: number[][] = [
  [100, 0, 0, 0, 0],
  [88.35, 7.3, 2.3, 0.4, 1.75],
  [76.4, 15.6, 4.5, 0.7, 2.8],
  [65.1, 23.1, 5.3, 1.1, 5.8],
  [50.4, 32.9, 6.0, 1.5, 9.3],
  [37.5, 42.7, 6.0, 1.9, 12.0],
  [25.9, 49.1, 5.9, 2.2, 17.0],
  [14.0, 57.4, 5.1, 2.6, 21.0],
  [4.5, 63.1, 3.8, 2.9, 25.7],
];
const start: number[] = [5.8e-5, 2.6e-5, 1.6e-5, 2.8e-4, 4.6e-5];

const residual = (p: number[]): number[] => misfit(p, times, measured);
const jacobian = (p: number[]): number[][] => misfitJacobian(p, times, measured).jacobian;

function report(label: string, p: number[]): void {
  const sumOfSquares = residual(p).reduce((sum, r) => sum + r * r, 0);
  const constants = p.map((it) => it.toExponential(3)).join(" ");
  console.log(`${label}: p = ${constants}, sum of squares ${sumOfSquares.toFixed(3)}`);
}

const fit = lmder({ residual, jacobian, x0: start });
console.log(`α-pinene: ${start.length} rate constants, ${residual(start).length} measurements`);
report("Start ", start);
report("Fitted", fit.x);
console.log(`lmder stopped after ${fit.iterations} iterations (${fit.status}).`);
