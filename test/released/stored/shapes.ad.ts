// Code generated from "shapes.ts" by adgen. Do not edit.

import {
  MovingShadows,
  addShadow,
  checkShadow,
  closeTape,
  copyShadow,
  hasKeys,
  jacobianOf,
  openTape,
  type Shadow,
} from "adgen/runtime";
import type { f } from "./shapes.js";

/** A product in which 0 wins over NaN and infinity, so that what is never used contributes nothing. */
const times = (a: number, b: number): number => {
  const product = a * b;
  // Only NaN fails this test.
  return product <= product ? product : zeroWins(a, b);
};

const zeroWins = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : NaN);

/**
 * Runs {@link f} and its derivative along the direction in `d.point` and
 * `d.turn`.
 * The tangent of the result is left in `d.return`.
 */
export function fTangent(
  d: { point: Shadow<{ x: number; y: number }>; turn: number; return: [number, number] },
  point: { x: number; y: number },
  turn: number,
): [number, number] {
  checkShadow("point", point, d.point);
  const dPoint = d.point;
  const dTurn = d.turn;
  const pointX = point.x;
  const dPointX = dPoint.x;
  const sinTurn = Math.sin(turn);
  const cosTurn = Math.cos(turn);
  const pointY = point.y;
  const t2 = pointY * pointX;
  const t3: number[] = [pointX * cosTurn, t2 * sinTurn];
  d.return = copyShadow(
    t3,
    [
      cosTurn * dPointX + pointX * -times(sinTurn, dTurn),
      sinTurn * (pointX * dPoint.y + pointY * dPointX) + t2 * (cosTurn * dTurn),
    ],
    d.return,
  );
  return t3 as [number, number];
}

/**
 * The value of {@link f} and its Jacobian: a row for each number of the
 * result, a column for each number of `point` and `turn`.
 */
export function fJacobian(
  point: { x: number; y: number },
  turn: number,
): { value: [number, number]; jacobian: number[][] } {
  if (hasKeys(point, ["x", "y"])) return fDirectJacobian(point, turn);
  return jacobianOf<
    { point: Shadow<{ x: number; y: number }>; turn: number; return: [number, number] },
    [number, number]
  >({
    args: { point, turn },
    inputs: ["point", "turn"],
    outputs: ["return"],
    written: [],
    changing: [],
    tangents: {
      width: 4,
      run: (chunk) => fTangents4(chunk[0]!, chunk[1]!, chunk[2]!, chunk[3]!, point, turn),
    },
    sweeps: (d, next) => fSweeps(d, next, point, turn),
  });
}

/**
 * The value of {@link f} and its Jacobian, for arguments that are laid
 * out as their types are: a row for each number of the result, a column for
 * each number of `point` and `turn`.
 */
function fDirectJacobian(
  point: { x: number; y: number },
  turn: number,
): { value: [number, number]; jacobian: number[][] } {
  const pointX = point.x;
  const pointY = point.y;
  const cosTurn = Math.cos(turn);
  const sinTurn = Math.sin(turn);
  const t = pointY * pointX;
  return {
    value: [pointX * cosTurn, t * sinTurn],
    jacobian: [
      [cosTurn, 0, -times(sinTurn, pointX)],
      [pointY * sinTurn, pointX * sinTurn, cosTurn * t],
    ],
  } as { value: [number, number]; jacobian: number[][] };
}

/**
 * Runs {@link f} and its derivatives along 4 directions at once.
 */
function fTangents4(
  d1: { point: Shadow<{ x: number; y: number }>; turn: number; return: [number, number] },
  d2: { point: Shadow<{ x: number; y: number }>; turn: number; return: [number, number] },
  d3: { point: Shadow<{ x: number; y: number }>; turn: number; return: [number, number] },
  d4: { point: Shadow<{ x: number; y: number }>; turn: number; return: [number, number] },
  point: { x: number; y: number },
  turn: number,
): [number, number] {
  checkShadow("point", point, d1.point);
  const d1Point = d1.point;
  const d1Turn = d1.turn;
  checkShadow("point", point, d2.point);
  const d2Point = d2.point;
  const d2Turn = d2.turn;
  checkShadow("point", point, d3.point);
  const d3Point = d3.point;
  const d3Turn = d3.turn;
  checkShadow("point", point, d4.point);
  const d4Point = d4.point;
  const d4Turn = d4.turn;
  const pointX = point.x;
  const d1PointX = d1Point.x;
  const d2PointX = d2Point.x;
  const d3PointX = d3Point.x;
  const d4PointX = d4Point.x;
  const cosTurn = Math.cos(turn);
  const sinTurn = Math.sin(turn);
  const t5 = times(sinTurn, pointX);
  const pointY = point.y;
  const d2PointY = d2Point.y;
  const d3PointY = d3Point.y;
  const d4PointY = d4Point.y;
  const t6 = pointY * pointX;
  const t7 = pointX * sinTurn;
  const t8 = pointY * sinTurn;
  const t9 = cosTurn * t6;
  const t10: number[] = [pointX * cosTurn, t6 * sinTurn];
  d1.return = copyShadow(
    t10,
    [cosTurn * d1PointX - times(t5, d1Turn), t7 * d1Point.y + t8 * d1PointX + t9 * d1Turn],
    d1.return,
  );
  d2.return = copyShadow(
    t10,
    [cosTurn * d2PointX - times(t5, d2Turn), t7 * d2PointY + t8 * d2PointX + t9 * d2Turn],
    d2.return,
  );
  d3.return = copyShadow(
    t10,
    [cosTurn * d3PointX - times(t5, d3Turn), t7 * d3PointY + t8 * d3PointX + t9 * d3Turn],
    d3.return,
  );
  d4.return = copyShadow(
    t10,
    [cosTurn * d4PointX - times(t5, d4Turn), t7 * d4PointY + t8 * d4PointX + t9 * d4Turn],
    d4.return,
  );
  return t10 as [number, number];
}

/**
 * Records {@link f} once, and sweeps back for each set of weights that
 * `next` puts into `d`.
 */
function fSweeps(
  d: { point: Shadow<{ x: number; y: number }>; turn: number; return: [number, number] },
  next: (value: unknown) => boolean,
  point: { x: number; y: number },
  turn: number,
): [number, number] {
  const shadows = new MovingShadows(d, { point: point }, [], true);
  const dPoint = shadows.twins.point;
  const tape = openTape();
  const pointX = point.x;
  const cosTurn = Math.cos(turn);
  const pointY = point.y;
  const t = pointY * pointX;
  const sinTurn = Math.sin(turn);
  const t2: number[] = [pointX * cosTurn, t * sinTurn];
  const t3: number[] = [0, 0];
  const mark = tape.mark();
  while (next(t2)) {
    tape.rewind(mark);
    shadows.seed();
    addShadow("the result", t2, t3, d.return);

    // line 3: return [point.x * Math.cos(turn), point.y * point.x * Ma…
    const item = t3[0];
    t3[0] = 0;
    const item2 = t3[1];
    t3[1] = 0;
    const t8 = times(sinTurn, item2);
    let dTurn = times(cosTurn, times(t, item2));
    dPoint.y += times(pointX, t8);
    dTurn -= times(sinTurn, times(pointX, item));
    dPoint.x += times(pointY, t8) + times(cosTurn, item);
    d.turn += dTurn;
    shadows.finish();
  }
  closeTape(tape);
  return t2 as [number, number];
}
