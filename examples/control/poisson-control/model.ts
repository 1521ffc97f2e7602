// −Δy + y + eʸ = v in the unit square and ∂ₙy + y⁴ = u⁴ on its edge, solved by Newton's method. The
// state is y, and the design (v, u) should bring it near a bump in one corner.
import { type Row, solveLinear } from "../../sparse.js";
import type { Cell } from "./mesh.js";
import { balanceGrad } from "./model.ad.js";

const CONTROL_COST = 1e-3;
const MAX_NEWTON_STEPS = 50;

export const target = ({ x1, x2 }: Cell): number =>
  x1 < 0.5 && x2 < 0.5 ? ((2 * x1 - 1) * (2 * x2 - 1)) ** 2 : 0;

const edgeControl = (design: number[], cell: Cell): number =>
  cell.control < 0 ? 0 : design[cell.control];

function objective(state: number[], design: number[], mesh: Cell[]): number {
  let sum = 0;
  mesh.forEach((cell, i) => {
    sum += cell.area * ((state[i] - target(cell)) ** 2 + CONTROL_COST * design[i] ** 2);
    sum += cell.edge * CONTROL_COST * edgeControl(design, cell) ** 2;
  });
  return sum / 2;
}

/**
 * The equation of one cell, with y there and `around` it.
 * @differentiable grad
 * @wrt y, around
 */
export function balance(y: number, around: number[], v: number, u: number, cell: Cell): number {
  const outflow = around.reduce((sum, other, k) => sum + cell.conductances[k] * (y - other), 0);
  return outflow + cell.area * (y + Math.exp(y) - v) + cell.edge * (y ** 4 - u ** 4);
}

export function residual(state: number[], design: number[], mesh: Cell[]): number[] {
  return mesh.map((cell, i) => {
    const around = cell.neighbours.map((j) => state[j]);
    return balance(state[i], around, design[i], edgeControl(design, cell), cell);
  });
}

/** The residual's Jacobian by the state, assembled cell by cell. */
function jacobian(state: number[], design: number[], mesh: Cell[]): Row[] {
  return mesh.map((cell, i) => {
    const around = cell.neighbours.map((j) => state[j]);
    const { grad } = balanceGrad(state[i], around, design[i], edgeControl(design, cell), cell);
    return { columns: [i, ...cell.neighbours], values: [grad.y, ...grad.around] };
  });
}

/**
 * One Newton step. Returns the objective before it.
 * @differentiable adjoint
 * @wrt state, design
 */
export function step(state: number[], design: number[], mesh: Cell[]): number {
  const before = objective(state, design, mesh);
  const correction = solveLinear(jacobian(state, design, mesh), residual(state, design, mesh));
  for (let i = 0; i < state.length; i++) state[i] -= correction[i];
  return before;
}

export const initialState = (mesh: Cell[]): number[] => mesh.map(() => 0.5);

export function solve(design: number[], mesh: Cell[], tolerance: number): number[] {
  const state = initialState(mesh);
  for (let steps = 0; steps < MAX_NEWTON_STEPS; steps++) {
    if (Math.hypot(...residual(state, design, mesh)) <= tolerance) return state;
    step(state, design, mesh);
  }
  throw new Error("Newton's method has not converged.");
}

/**
 * The gradient runs backwards through every Newton step.
 * @differentiable grad
 * @wrt design
 */
export function unrolled(design: number[], mesh: Cell[], tolerance: number): number {
  return objective(solve(design, mesh, tolerance), design, mesh);
}

/**
 * The wide tolerance admits the loosely solved states that the comparison asks for.
 * @implicit residual tolerance=0.1
 */
export function root(design: number[], mesh: Cell[], tolerance: number): number[] {
  return solve(design, mesh, tolerance);
}

/**
 * The gradient takes one linear solve at the solution.
 * @differentiable grad
 * @wrt design
 */
export function dual(design: number[], mesh: Cell[], tolerance: number): number {
  return objective(root(design, mesh, tolerance), design, mesh);
}
